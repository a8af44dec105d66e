/** A private, durable PostgreSQL that runs as a child process of the service. */
@NullMarked
package io.lowtide.store.embedded;

import org.jspecify.annotations.NullMarked;
