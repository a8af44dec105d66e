package io.lowtide.plan;

import io.lowtide.demand.Demand;
import io.lowtide.forecast.Baseline;

/**
 * How plans did, in one slot or summed over many. Only {@code reported} and {@code slots} cover a slot that had no plan.
 *
 * @param reported all requests
 * @param demand the requests in slots that had a plan
 * @param best the most requests, and the most bytes, that a set of this capacity could have served
 * @param last what the {@code last} baseline would have served, without fill limits or overrides
 * @param ewma likewise
 * @param error the sum of |predicted − observed| over the planned contents
 */
public record Account(
        double slots,
        double reported,
        Served demand,
        Served hits,
        Served best,
        Served last,
        Served ewma,
        double error,
        Fills fills) {
    public static final Account EMPTY = unplanned(0, 0);

    /**
     * What plans had the node fetch.
     *
     * @param plans how many plans
     * @param churn the sum of each plan's fetches over the capacity, leaving out a node's first plan
     * @param churned how many plans that sum covers
     */
    public record Fills(double plans, double contents, double bytes, double churn, double churned) {
        static final Fills NONE = new Fills(0, 0, 0, 0, 0);

        Fills plus(Fills other) {
            return new Fills(
                    plans + other.plans,
                    contents + other.contents,
                    bytes + other.bytes,
                    churn + other.churn,
                    churned + other.churned);
        }
    }

    /**
     * Scores the plan in force against a slot's demand.
     *
     * @param first whether the node has had no scored plan yet, so that filling it is not churn
     */
    public static Account of(NodeSettings settings, NodeState state, Demand demand, boolean first) {
        Plan plan = state.plan();
        if (plan == null) {
            return unplanned(1, demand.total());
        }
        Hindsight hindsight = new Hindsight(settings, state.history(), demand);
        Served hits = hindsight.servedBy(plan.contents());
        Served last = hindsight.servedBy(Baseline.LAST);
        Served ewma = hindsight.servedBy(Baseline.EWMA);
        // With bytes the best set is itself an approximation, which any of the others may happen to beat.
        Served best = hindsight.best().max(hits).max(last).max(ewma);

        Holdings fetched = state.stock().filled().plus(plan.fetched());
        Budget capacity = settings.capacity();
        double churn = capacity.limitsContents()
                ? fetched.size() / (double) capacity.contents()
                : fetched.bytes() / (double) capacity.bytes();
        Fills fills = new Fills(1, fetched.size(), fetched.bytes(), first ? 0 : churn, first ? 0 : 1);
        Served all = hindsight.all();
        return new Account(1, all.requests(), all, hits, best, last, ewma, hindsight.error(plan), fills);
    }

    public static Account unplanned(double slots, double reported) {
        Served none = Served.NOTHING;
        return new Account(slots, reported, none, none, none, none, none, 0, Fills.NONE);
    }

    public Account plus(Account other) {
        return new Account(
                slots + other.slots,
                reported + other.reported,
                demand.plus(other.demand),
                hits.plus(other.hits),
                best.plus(other.best),
                last.plus(other.last),
                ewma.plus(other.ewma),
                error + other.error,
                fills.plus(other.fills));
    }

    public boolean scored() {
        return fills.plans() > 0;
    }

    /** The requests that the best possible sets would have served beyond the plans. */
    public double regret() {
        return best.requests() - hits.requests();
    }
}
