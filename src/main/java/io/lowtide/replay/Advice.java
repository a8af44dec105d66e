package io.lowtide.replay;

import static io.lowtide.replay.Figures.percent;
import static io.lowtide.replay.Figures.share;

import io.lowtide.plan.Budget;
import io.lowtide.plan.Served;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What to do, in plain words. A plan is recommended only where it clearly beats every reactive cache that was run.
 *
 * @param choice null where the results allow no choice
 */
record Advice(@Nullable Result choice, String verdict, List<String> reasons) {
    /** One policy is clearly better than another when it has this share fewer misses. */
    private static final double CLEAR = 0.02;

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
        Advice advice = new Judge(round, comparison.trace().hasSizes()).advice();
        List<String> reasons = new ArrayList<>(advice.reasons());
        Budget capacity = round.capacity();
        if (comparison.trace().contents().size() <= capacity.contents()
                && comparison.sizes().total() <= (double) capacity.bytes()) {
            reasons.add("All that was asked for fits in this cache, so a reactive one misses only first requests."
                    + " A plan can gain only where the cache is smaller than the catalogue.");
        }
        if (scored < ENOUGH_SLOTS) {
            reasons.add("This rests on " + Figures.count((double) scored, "scored slot") + "; " + ENOUGH_SLOTS
                    + " or more give a firmer answer.");
        }
        return new Advice(advice.choice(), advice.verdict(), reasons);
    }

    private record Judge(Round round, boolean sized) {
        Advice advice() {
            Result plan = round.bestPlan();
            Result lru = round.find(Policy.LRU);
            Result tinyLfu = round.find(Policy.TINYLFU);
            Result rival = lru == null || (tinyLfu != null && beats(tinyLfu, lru)) ? tinyLfu : lru;
            if (plan == null) {
                return new Advice(
                        null, "No algorithm of Lowtide's was run.", List.of("Add pooled to --policy to see a plan."));
            } else if (rival == null) {
                return new Advice(
                        plan,
                        "Of these plans, use " + setup(plan) + ".",
                        List.of(
                                "It serves " + served(plan) + ".",
                                "To see whether a plan beats a reactive cache here, add lru and tinylfu to --policy."));
            } else if (beats(plan, rival) && (tinyLfu == null || beats(plan, tinyLfu))) {
                Result usual = lru == null ? rival : lru;
                String against = score(usual) + (tinyLfu == null || lru == null ? "" : " and " + score(tinyLfu));
                return new Advice(
                        plan,
                        "Use a plan: " + setup(plan) + ".",
                        List.of("It serves " + served(plan) + ", against " + against + ".", traffic(plan, usual)));
            }
            Result best = tinyLfu != null && round.ratio(tinyLfu) > round.ratio(rival) ? tinyLfu : rival;
            Result named = beats(plan, rival) ? best : rival;
            List<String> reasons = new ArrayList<>();
            reasons.add("Without a plan, " + named.policy().label() + " serves " + served(named) + "; the best plan ("
                    + plan.name() + ") serves " + percent(round.ratio(plan)) + ".");
            if (lru != null && beats(plan, lru)) {
                reasons.add("But if your cache is a plain LRU, as nginx's and Varnish's are, it serves "
                        + percent(round.ratio(lru)) + ", and a plan helps: " + setup(plan) + ".");
                reasons.add(traffic(plan, lru));
            }
            return new Advice(
                    named,
                    "A reactive cache serves this demand " + (beats(named, plan) ? "better." : "about as well."),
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

        /** In bytes where sizes are known, since those are what the origin pays for. */
        private String traffic(Result plan, Result rival) {
            double before = amount(rival.total().missed());
            double peak = amount(plan.total().missed());
            double all = peak + amount(plan.total().fetched());
            if (before == 0) {
                return "Its fills add " + Figures.traffic(plan.total().fetched(), sized) + " of origin traffic.";
            }
            return "Compared with " + rival.policy().label() + ", the origin sends " + change(peak / before)
                    + (sized ? " bytes" : " objects") + " at peak, and " + change(all / before)
                    + " in all, counting the off-peak fills"
                    + (all > before ? ", so the plan pays only where off-peak traffic is cheaper." : ".");
        }

        private double amount(Served served) {
            return sized ? served.bytes() : served.requests();
        }

        private static String change(double ratio) {
            return percent(Math.abs(ratio - 1)) + (ratio > 1 ? " more" : " fewer");
        }
    }
}
