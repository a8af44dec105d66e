/** The models that predict a node's demand, behind one interface. */
@NullMarked
package io.lowtide.forecast;

import org.jspecify.annotations.NullMarked;
