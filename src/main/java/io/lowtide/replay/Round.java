package io.lowtide.replay;

import io.lowtide.plan.Budget;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All results at one capacity.
 *
 * @param optimal the yardstick, whether or not it is among the results
 * @param byBytes whether policies are judged by the bytes they serve, and not the requests
 */
record Round(Budget capacity, List<Result> results, Result optimal, boolean byBytes) {
    /** Another algorithm has to beat the default by this much, or the choice would follow noise. */
    private static final double DEFAULT_LEAD = 0.002;

    double ratio(Totals totals) {
        return byBytes ? totals.byteHitRatio() : totals.hitRatio();
    }

    double ratio(Result result) {
        return ratio(result.total());
    }

    double ofOptimal(Result result) {
        return result.total().hits() / optimal.total().hits();
    }

    /** The best that the service could run. */
    @Nullable
    Result bestPlan() {
        Result best = null;
        for (Result result : results) {
            if (result.policy().isAlgorithm() && (best == null || merit(result) > merit(best))) {
                best = result;
            }
        }
        return best;
    }

    private double merit(Result result) {
        return ratio(result) + (result.policy() == Policy.POOLED ? DEFAULT_LEAD : 0);
    }

    @Nullable
    Result find(Policy policy) {
        return results.stream().filter(r -> r.policy() == policy).findFirst().orElse(null);
    }
}
