/** The commands of the jar. */
@NullMarked
package io.lowtide.cli;

import org.jspecify.annotations.NullMarked;
