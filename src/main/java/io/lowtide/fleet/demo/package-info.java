/** The generated fleet that the demo command shows. */
@NullMarked
package io.lowtide.fleet.demo;

import org.jspecify.annotations.NullMarked;
