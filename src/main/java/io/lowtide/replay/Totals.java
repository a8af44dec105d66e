package io.lowtide.replay;

import io.lowtide.plan.Served;

/**
 * How a policy did over some scored slots. Bytes are demand times size, as far as sizes are known. A ratio of
 * nothing is NaN.
 *
 * @param fetched the contents, and their bytes, that the plans in force had the node fetch
 * @param turnover the sum, over {@code changes} plans, of what each fetched over the capacity
 */
public record Totals(Served asked, Served served, Served fetched, double turnover, long changes) {
    static final Totals NONE = new Totals(Served.NOTHING, Served.NOTHING, Served.NOTHING, 0, 0);

    public double demand() {
        return asked.requests();
    }

    public double hits() {
        return served.requests();
    }

    public double hitRatio() {
        return hits() / demand();
    }

    public double byteHitRatio() {
        return served.bytes() / asked.bytes();
    }

    /** The mean share of the capacity that a plan after a node's first has it fetch. */
    public double churn() {
        return changes == 0 ? 0 : turnover / (double) changes;
    }

    /** What the origin sends while users wait. */
    Served missed() {
        return new Served(Math.max(0, demand() - hits()), Math.max(0, asked.bytes() - served.bytes()));
    }

    Totals plus(Totals other) {
        return new Totals(
                asked.plus(other.asked),
                served.plus(other.served),
                fetched.plus(other.fetched),
                turnover + other.turnover,
                changes + other.changes);
    }

    /** These totals, with the other's hits or bytes where they are higher. */
    Totals atLeast(Totals other) {
        Served most = new Served(Math.max(hits(), other.hits()), Math.max(served.bytes(), other.served.bytes()));
        return new Totals(asked, most, fetched, turnover, changes);
    }
}
