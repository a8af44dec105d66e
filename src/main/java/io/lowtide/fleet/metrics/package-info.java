/** The fleet's series for Prometheus, read from the database at each scrape. */
@NullMarked
package io.lowtide.fleet.metrics;

import org.jspecify.annotations.NullMarked;
