package io.lowtide.demand;

import org.jspecify.annotations.Nullable;

/**
 * A node's account of one slot.
 *
 * @param described the observed contents that came with attributes of their own
 * @param candidates those for the next slot, if the report has any
 */
public record Report(
        long slot,
        Demand demand,
        Candidates described,
        @Nullable Candidates candidates) {
    public Report(long slot, Demand demand) {
        this(slot, demand, Candidates.NONE, null);
    }
}
