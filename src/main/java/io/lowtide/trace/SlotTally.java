package io.lowtide.trace;

import io.lowtide.demand.Demand;
import io.lowtide.demand.Values;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** Sums one slot's requests. Ranges are weighed at the end, since a later line may give the object's size. */
public final class SlotTally {
    private final Map<String, Count> counts = new HashMap<>();

    /**
     * What is known of one content; enough to save a tally and restore it.
     *
     * @param whole answers of 200 or 304
     * @param ranges answers of 206
     * @param size the largest seen, or {@link Values#UNKNOWN_SIZE}
     */
    public record Count(String content, long whole, long ranges, long rangeBytes, long size) {
        private Count plus(Count other) {
            long bytes = rangeBytes + other.rangeBytes;
            return new Count(
                    content,
                    whole + other.whole,
                    ranges + other.ranges,
                    bytes < 0 ? Long.MAX_VALUE : bytes,
                    Math.max(size, other.size));
        }
    }

    public void add(Request request) {
        add(
                request.isRange()
                        ? new Count(request.content(), 0, 1, request.bytes(), request.objectSize())
                        : new Count(request.content(), 1, 0, 0, request.objectSize()));
    }

    public void add(Count count) {
        counts.merge(count.content(), count, Count::plus);
    }

    /** The number of distinct contents. */
    public int size() {
        return counts.size();
    }

    public List<Count> counts() {
        return List.copyOf(counts.values());
    }

    public Demand demand() {
        return demand(content -> Values.UNKNOWN_SIZE);
    }

    /** With sizes known from elsewhere. The larger size stands, since a broken-off download logs too few bytes. */
    public Demand demand(ToLongFunction<String> knownSize) {
        Demand.Builder demand = new Demand.Builder();
        for (Count count : counts.values()) {
            long size = Math.max(count.size(), knownSize.applyAsLong(count.content()));
            demand.add(count.content(), count.whole() + Request.weigh(count.ranges(), count.rangeBytes(), size), size);
        }
        return demand.build();
    }
}
