package io.lowtide.forecast;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.History;
import org.jspecify.annotations.Nullable;

/**
 * What is known when a slot is planned.
 *
 * @param supplied the candidates of a node that supplies attributes; null where the history gives them
 */
public record Evidence(History history, @Nullable Candidates supplied, GroupSnapshot group) {}
