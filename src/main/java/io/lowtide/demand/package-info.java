/** Slots, reports and a node's demand history. */
@NullMarked
package io.lowtide.demand;

import org.jspecify.annotations.NullMarked;
