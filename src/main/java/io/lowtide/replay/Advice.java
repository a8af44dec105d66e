package io.lowtide.replay;

import static io.lowtide.replay.Figures.percent;
import static io.lowtide.replay.Figures.share;

import io.lowtide.plan.Budget;
import io.lowtide.plan.Served;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What to do, in plain words. A plan is recommended only where it clearly beats an LRU, which is what most nodes
 * run, and TinyLFU does not clearly beat it.
 *
 * @param choice null where the results allow no choice
 */
record Advice(@Nullable Result choice, String verdict, List<String> reasons) {
    /** One policy is clearly better than another when it has this share fewer misses. */
    private static final double CLEAR = 0.02;

    /** The least difference in hit ratio that the table shows. */
    private static final double VISIBLE = 0.001;

    private static final int ENOUGH_SLOTS = 7;

    String text() {
        return (verdict + " " + String.join(" ", reasons)).strip();
    }

    static Advice on(Comparison comparison, Round round) {
        long scored = round.optimal().score().slots().stream()
                .filter(slot -> slot.demand() > 0)
                .count();
        if (scored == 0) {
            return new Advice(
                    null,
                    "Nothing could be scored.",
                    List.of("A node's first slot has no plan, and no node has demand in a later one. Give a longer"
                            + " log, or a shorter --slot-length."));
        }
        Advice advice = new Judge(round).advice();
        List<String> reasons = new ArrayList<>(advice.reasons());
        Budget capacity = round.capacity();
        Result choice = advice.choice();
        if (choice != null
                && choice.policy().isReactive()
                && comparison.trace().contents().size() <= capacity.contents()
                && comparison.sizes().total() <= (double) capacity.bytes()) {
            reasons.add("All that was asked for fits in this cache, so it misses only first requests; a plan may pay"
                    + " on a smaller one.");
        }
        if (scored < ENOUGH_SLOTS) {
            reasons.add("This rests on " + Figures.count((double) scored, "scored slot") + "; " + ENOUGH_SLOTS
                    + " or more give a firmer answer.");
        }
        return new Advice(choice, advice.verdict(), reasons);
    }

    private record Judge(Round round) {
        Advice advice() {
            Result plan = round.bestPlan();
            Result lru = round.find(Policy.LRU);
            Result tinyLfu = round.find(Policy.TINYLFU);
            Result usual = lru == null ? tinyLfu : lru;
            if (plan == null) {
                return new Advice(
                        null, "No algorithm of Lowtide's was run.", List.of("Add pooled to --policy to see a plan."));
            } else if (usual == null) {
                return new Advice(
                        plan,
                        "Of these plans, use " + setup(plan) + ".",
                        List.of(
                                "It serves " + served(plan) + ".",
                                "To see whether a plan beats a reactive cache here, add lru and tinylfu to --policy."));
            } else if (tinyLfu != null && beats(tinyLfu, plan) && round.ratio(tinyLfu) >= round.ratio(usual)) {
                return reactive(tinyLfu, plan, usual);
            }
            return beats(plan, usual) ? planned(plan, usual, tinyLfu) : reactive(usual, plan, usual);
        }

        private Advice planned(Result plan, Result usual, @Nullable Result tinyLfu) {
            List<String> reasons = new ArrayList<>();
            String both = tinyLfu == null || usual.policy() == Policy.TINYLFU ? "" : " and " + score(tinyLfu);
            reasons.add("It serves " + served(plan) + ", against " + score(usual) + both + ".");
            reasons.add(traffic(plan, usual));
            if (tinyLfu != null && !beats(plan, tinyLfu)) {
                reasons.add("If your cache already admits by frequency, as tinylfu does, it serves this demand about"
                        + " as well with no plan.");
            }
            return new Advice(plan, "Use a plan: " + setup(plan) + ".", reasons);
        }

        private Advice reactive(Result cache, Result plan, Result usual) {
            List<String> reasons = new ArrayList<>();
            reasons.add("Without a plan, " + cache.name() + " serves " + served(cache) + "; the best plan ("
                    + plan.name() + ") serves " + percent(round.ratio(plan)) + ".");
            if (beats(plan, usual)) {
                reasons.add("But a plain LRU, such as nginx's, serves " + percent(round.ratio(usual))
                        + ", and there a plan helps: " + setup(plan) + ".");
                reasons.add(traffic(plan, usual));
            }
            return new Advice(
                    cache,
                    "A reactive cache serves this demand "
                            + (round.ratio(cache) > round.ratio(plan) + VISIBLE ? "better." : "about as well."),
                    reasons);
        }

        private boolean beats(Result one, Result other) {
            return 1 - round.ratio(one) < (1 - CLEAR) * (1 - round.ratio(other)) - 1e-9;
        }

        private String served(Result result) {
            return percent(round.ratio(result)) + (round.byBytes() ? " of the bytes" : " of the requests");
        }

        private String score(Result result) {
            return percent(round.ratio(result)) + " for " + result.policy().label();
        }

        private static String setup(Result plan) {
            double behind = plan.reactiveShare();
            return "algorithm " + plan.policy().label()
                    + (behind == 0
                            ? " on the whole capacity"
                            : " on " + share(1 - behind) + " of the capacity, with an LRU on the other "
                                    + share(behind));
        }

        /** The plan has beaten the rival, so the rival has misses. */
        private String traffic(Result plan, Result rival) {
            double before = amount(rival.total().missed());
            double peak = amount(plan.total().missed());
            double all = peak + amount(plan.total().fetched());
            String sentence = "Compared with " + rival.policy().label() + ", the origin sends " + change(peak / before)
                    + (round.byBytes() ? " bytes" : " objects") + " at peak, and " + change(all / before)
                    + " in all, counting the off-peak fills"
                    + (all > before ? ", so the plan pays only where off-peak traffic is cheaper." : ".");
            double bytesBefore = rival.total().missed().bytes();
            if (round.byBytes() || bytesBefore == 0) {
                return sentence;
            }
            double bytes = plan.total().missed().bytes();
            return sentence + " It was chosen for requests: the origin sends " + change(bytes / bytesBefore)
                    + " bytes at peak, and "
                    + change((bytes + plan.total().fetched().bytes()) / bytesBefore)
                    + " in all.";
        }

        private double amount(Served served) {
            return round.byBytes() ? served.bytes() : served.requests();
        }

        private static String change(double ratio) {
            return percent(Math.abs(ratio - 1)) + (ratio > 1 ? " more" : " fewer");
        }
    }
}
