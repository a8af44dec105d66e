/** Scores policies on recorded demand, beside what a cache would do without a plan. */
@NullMarked
package io.lowtide.replay;

import org.jspecify.annotations.NullMarked;
