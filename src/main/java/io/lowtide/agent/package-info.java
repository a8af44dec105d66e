/**
 * The edge side, which knows the service by HTTP only. {@code Reporter} takes access logs to the service through a
 * spool on disk; {@code Filler} takes the plan to a {@code Cache}. Neither needs a clean stop.
 */
@NullMarked
package io.lowtide.agent;

import org.jspecify.annotations.NullMarked;
