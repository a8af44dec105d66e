/** The experiments of the paper that RPUC and HPDT come from, run on the service's own models. */
@NullMarked
package io.lowtide.experiment;

import org.jspecify.annotations.NullMarked;
