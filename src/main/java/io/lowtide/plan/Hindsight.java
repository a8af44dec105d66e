package io.lowtide.plan;

import io.lowtide.demand.Columns;
import io.lowtide.demand.Contents;
import io.lowtide.demand.Demand;
import io.lowtide.demand.History;
import io.lowtide.demand.Values;
import io.lowtide.forecast.Baseline;

/** One slot's real demand, against which any set can be scored. */
public final class Hindsight {
    private final NodeSettings settings;
    private final History history;
    private final Demand demand;
    private final long[] sizes;

    /** For each content of the history, its position in the demand. */
    private final int[] asked;

    /** The history is the node's before the slot; it knows sizes that the report may have left out. */
    Hindsight(NodeSettings settings, History history, Demand demand) {
        this.settings = settings;
        this.history = history;
        this.demand = demand;
        asked = history.contents().positionsIn(demand.contents());
        sizes = demand.sizes().clone();
        for (int i = 0; i < asked.length; i++) {
            if (asked[i] >= 0 && sizes[asked[i]] == Values.UNKNOWN_SIZE) {
                sizes[asked[i]] = history.sizes()[i];
            }
        }
    }

    /**
     * The positions, ascending, of the set that serves the most of this demand within a capacity. Exact for a count,
     * and as near as a plan's own choice for bytes.
     */
    public static int[] bestSet(Demand demand, Budget capacity, Objective objective) {
        double[] scores = demand.amounts().clone();
        for (int i = 0; i < scores.length; i++) {
            scores[i] = scores[i] > 0 ? scores[i] : Double.NEGATIVE_INFINITY;
        }
        return choose(scores, scores, demand.sizes(), capacity, objective);
    }

    private static int[] choose(double[] scores, double[] ties, long[] sizes, Budget capacity, Objective objective) {

        boolean inBytes = capacity.limitsBytes();
        long[] assumed = inBytes ? AssumedSizes.of(sizes).sizes() : sizes;
        return new Knapsack(scores, ties, assumed, new boolean[scores.length], inBytes && objective == Objective.BYTES)
                .choose(capacity, Budget.NONE);
    }

    Served all() {
        return served(Columns.positions(demand.size()));
    }

    Served servedBy(Contents contents) {
        return served(contents.positionsIn(demand.contents()));
    }

    Served servedBy(Baseline baseline) {
        int[] chosen = choose(
                baseline.scores(history), history.last(), history.sizes(), settings.capacity(), settings.objective());
        return served(Columns.gather(asked, chosen));
    }

    Served best() {
        Demand sized = new Demand(demand.contents(), demand.amounts(), sizes);
        Served best = served(bestSet(sized, settings.capacity(), Objective.REQUESTS));
        return settings.capacity().limitsBytes()
                ? best.max(served(bestSet(sized, settings.capacity(), Objective.BYTES)))
                : best;
    }

    double error(Plan plan) {
        double[] observed = Columns.gather(demand.amounts(), plan.contents().positionsIn(demand.contents()));
        double error = 0;
        for (int i = 0; i < observed.length; i++) {
            error += Math.abs(plan.predicted()[i] - observed[i]);
        }
        return error;
    }

    private Served served(int[] positions) {
        double requests = 0;
        double bytes = 0;
        for (int position : positions) {
            if (position >= 0) {
                requests += demand.amounts()[position];
                bytes += demand.amounts()[position] * (double) Math.max(0, sizes[position]);
            }
        }
        return new Served(requests, bytes);
    }
}
