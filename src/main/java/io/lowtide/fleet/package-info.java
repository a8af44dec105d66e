/** The service's work: changing nodes safely, rolling up groups, and bounding memory and history. */
@NullMarked
package io.lowtide.fleet;

import org.jspecify.annotations.NullMarked;
