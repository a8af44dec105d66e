/** The HTTP interface. */
@NullMarked
package io.lowtide.web;

import org.jspecify.annotations.NullMarked;
