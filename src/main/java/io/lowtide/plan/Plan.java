package io.lowtide.plan;

import io.lowtide.demand.Columns;
import io.lowtide.demand.Contents;
import java.util.Arrays;
import java.util.List;

/**
 * The set to cache for one slot. The arrays of positions point into {@code holdings}.
 *
 * @param scores with stickiness
 * @param ranked every position, the best score first
 * @param fetch the positions that the node lacks: pins, then the most valuable first
 * @param pinned ascending
 * @param warnings what kept the plan from being what the operator would expect
 */
@SuppressWarnings("ArrayRecordComponent")
public record Plan(
        long slot,
        Holdings holdings,
        double[] predicted,
        double[] scores,
        int[] ranked,
        int[] fetch,
        int[] pinned,
        Contents evict,
        List<String> warnings) {

    public Contents contents() {
        return holdings.contents();
    }

    public boolean isPinned(int position) {
        return Arrays.binarySearch(pinned, position) >= 0;
    }

    /** The ids, the best score first. */
    public List<String> rankedIds() {
        return Arrays.stream(ranked).mapToObj(contents()::get).toList();
    }

    public List<String> fetchIds() {
        return Arrays.stream(fetch).mapToObj(contents()::get).toList();
    }

    public Holdings fetched() {
        boolean[] lacking = new boolean[holdings.size()];
        for (int position : fetch) {
            lacking[position] = true;
        }
        return holdings.select(Columns.where(lacking.length, i -> lacking[i]));
    }
}
