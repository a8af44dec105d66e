package io.lowtide.replay;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.plan.Budget;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.Objective;
import io.lowtide.trace.Trace;
import java.util.HashMap;
import java.util.Map;

/**
 * Scores policies on one trace. A node's first reported slot has no plan and is not scored, under any policy. Runs
 * share nothing that changes, so several may go at once.
 */
public final class Replay {
    private final Trace trace;
    private final Sizes sizes;
    private final long seed;

    /** The seed is for {@code random}, and for the order of a trace's requests. */
    public Replay(Trace trace, long seed) {
        this.trace = trace;
        this.sizes = Sizes.of(trace);
        this.seed = seed;
    }

    /** With the settings that {@link NodeSettings#from} takes; the policy is the algorithm. */
    public Score run(Policy policy, Map<String, ?> settings) {
        return run(policy, settings, 0);
    }

    /** The same, with this share of the capacity given to an LRU behind the plan. */
    Score run(Policy policy, Map<String, ?> given, double reactiveShare) {
        Map<String, Object> settings = new HashMap<>(given);
        settings.put("algorithm", (policy.isAlgorithm() ? policy : Policy.RPUC).label());
        settings.put("slotLength", trace.calendar().slotLength());
        settings.put("timeZone", trace.calendar().timeZone());
        NodeSettings whole = check(NodeSettings.from(settings));

        Budget capacity = whole.capacity();
        Budget planned = part(capacity, policy.isReactive() ? 0 : 1 - reactiveShare);
        if (isEmpty(planned)) {
            return score(Placement.NOTHING, capacity, policy, capacity);
        }
        settings.putAll(settingsFor(planned));
        Budget behind = new Budget(
                capacity.contents() - (capacity.limitsContents() ? planned.contents() : 0),
                capacity.bytes() - (capacity.limitsBytes() ? planned.bytes() : 0));
        Benchmarks benchmarks = new Benchmarks(trace, sizes, planned, whole.objective());
        Score score = score(placement(policy, settings, benchmarks), planned, policy, behind);
        if (policy != Policy.OPTIMAL || !capacity.limitsBytes()) {
            return score;
        }
        // The set that serves the most requests is not the one that serves the most bytes. The bound has both.
        Objective other = whole.objective() == Objective.BYTES ? Objective.REQUESTS : Objective.BYTES;
        return score.atLeast(score(new Benchmarks(trace, sizes, planned, other).optimal(), planned, policy, behind));
    }

    private NodeSettings check(NodeSettings settings) {
        if ((settings.capacity().limitsBytes() || settings.fill().limitsBytes()) && !trace.hasSizes()) {
            throw new InvalidInputException("the input gives no content a size, so a limit in bytes cannot be applied;"
                    + " count contents with --capacity, or add a size column");
        }
        return settings;
    }

    private Placement placement(Policy policy, Map<String, Object> settings, Benchmarks benchmarks) {
        return switch (policy) {
            case OPTIMAL -> benchmarks.optimal();
            case STATIC -> benchmarks.fixed();
            case RANDOM -> benchmarks.random(seed);
            case OBLIVIOUS -> {
                settings.put("feedback", "all");
                yield benchmarks.oblivious(NodeSettings.from(settings));
            }
            default -> new LearnedPlacement(trace, NodeSettings.from(settings));
        };
    }

    private Score score(Placement placement, Budget planned, Policy policy, Budget behind) {
        Books books = new Books(trace, !isEmpty(behind));
        books.follow(placement, planned);
        if (!isEmpty(behind)) {
            books.react(
                    trace.requests(seed),
                    sizes,
                    () -> policy == Policy.TINYLFU ? new ReactiveCache.TinyLfu(behind) : new ReactiveCache.Lru(behind));
        }
        return books.close();
    }

    Sizes sizes() {
        return sizes;
    }

    static Map<String, Object> settingsFor(Budget capacity) {
        Map<String, Object> settings = new HashMap<>();
        if (capacity.limitsContents()) {
            settings.put("capacity", capacity.contents());
        }
        if (capacity.limitsBytes()) {
            settings.put("capacityBytes", capacity.bytes());
        }
        return settings;
    }

    static Budget part(Budget capacity, double share) {
        return share == 1
                ? capacity
                : new Budget(
                        capacity.limitsContents() ? Math.round((double) capacity.contents() * share) : Budget.UNLIMITED,
                        capacity.limitsBytes() ? Math.round((double) capacity.bytes() * share) : Budget.UNLIMITED);
    }

    static boolean isEmpty(Budget budget) {
        return budget.contents() <= 0 || budget.bytes() <= 0;
    }
}
