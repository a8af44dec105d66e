/** CSV traces and access logs in, demand out. */
@NullMarked
package io.lowtide.trace;

import org.jspecify.annotations.NullMarked;
