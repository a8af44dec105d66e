/** The loop: predict, choose, observe, learn. Pure functions over immutable state. */
@NullMarked
package io.lowtide.plan;

import org.jspecify.annotations.NullMarked;
