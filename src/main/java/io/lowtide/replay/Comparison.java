package io.lowtide.replay;

import io.lowtide.demand.ByteSize;
import io.lowtide.demand.Columns;
import io.lowtide.plan.Budget;
import io.lowtide.trace.Reading;
import io.lowtide.trace.Trace;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Every policy of a contest at every capacity, all on the same demand. */
public final class Comparison {
    private static final List<Double> SPLITS = List.of(0.25, 0.5, 0.75);
    private static final int CURVE_POINTS = 5;
    private static final int CURVE_STEP = 4;

    private record Entry(Budget capacity, Policy policy, double reactiveShare) {}

    private final Reading reading;
    private final Contest contest;
    private final Progress progress;
    private final double[] popularity;
    private final double sampleRate;
    private final Trace trace;
    private final Replay replay;
    private final Map<Entry, Result> results = new HashMap<>();
    private final List<Round> rounds = new ArrayList<>();

    private Comparison(Reading reading, Contest contest, Progress progress) {
        this.reading = reading;
        this.contest = contest;
        this.progress = progress;
        popularity = reading.trace().popularity();
        boolean shuffles = contest.needsRequests() && !reading.trace().isOrdered();
        sampleRate = shuffles ? Math.min(1, (double) contest.maxRequests() / Columns.sum(popularity)) : 1;
        trace = sampleRate < 1 ? reading.trace().sample(sampleRate, contest.seed()) : reading.trace();
        replay = new Replay(trace, contest.seed());
    }

    public static Comparison run(Reading reading, Contest contest, Progress progress) {
        Comparison comparison = new Comparison(reading, contest, progress);
        comparison.compare();
        return comparison;
    }

    private void compare() {
        List<List<Entry>> entries = new ArrayList<>();
        for (Budget capacity : contest.capacities()) {
            entries.add(contest.entrants().stream()
                    .flatMap(policy -> contest.shares(policy).stream().map(share -> new Entry(capacity, policy, share)))
                    .toList());
        }
        score("Replaying", entries);
        if (contest.seeksSplit()) {
            entries.replaceAll(this::withSplits);
            score("Splitting", entries);
        }
        entries.forEach(round -> rounds.add(round(round)));
    }

    private List<Entry> withSplits(List<Entry> entries) {
        Round round = round(entries);
        Policy best = Objects.requireNonNull(round.bestPlan()).policy();
        List<Entry> all = new ArrayList<>(entries);
        int place = (int) entries.stream().filter(e -> e.policy().isAlgorithm()).count();
        for (double share : SPLITS) {
            Budget planned = Replay.part(round.capacity(), 1 - share);
            if (!Replay.isEmpty(planned) && !planned.equals(round.capacity())) {
                all.add(place++, new Entry(round.capacity(), best, share));
            }
        }
        return all;
    }

    /** Runs those that have not been run, and the optimum at each of their capacities. */
    private void score(String task, List<List<Entry>> entries) {
        List<Entry> due = entries.stream()
                .flatMap(round -> Stream.concat(round.stream(), Stream.of(optimum(round))))
                .distinct()
                .filter(entry -> !results.containsKey(entry))
                .toList();
        progress.begin(task, due.size());
        List<Result> scored = due.parallelStream().map(this::score).toList();
        for (int i = 0; i < due.size(); i++) {
            results.put(due.get(i), scored.get(i));
        }
    }

    private Result score(Entry entry) {
        Map<String, Object> settings = Replay.settingsFor(entry.capacity());
        settings.putAll(contest.settings());
        Score score = replay.run(entry.policy(), settings, entry.reactiveShare());
        progress.advance(1);
        return new Result(entry.policy(), entry.reactiveShare(), score);
    }

    private static Entry optimum(List<Entry> round) {
        return new Entry(round.get(0).capacity(), Policy.OPTIMAL, 0);
    }

    private Round round(List<Entry> entries) {
        Budget capacity = entries.get(0).capacity();
        Result optimal = Objects.requireNonNull(results.get(optimum(entries)));
        boolean byBytes = capacity.limitsBytes()
                && !"requests".equals(contest.settings().get("objective"))
                && optimal.total().asked().bytes() > 0;
        return new Round(capacity, entries.stream().map(results::get).toList(), optimal, byBytes);
    }

    /**
     * Rounds by ascending capacity, for a curve: the best plan of the last round, also unsplit, and any reactive cache.
     * With few capacities it adds some, up to the size that holds everything.
     */
    List<Round> curve() {
        Round last = rounds.get(rounds.size() - 1);
        Result plan = Objects.requireNonNullElse(last.bestPlan(), last.results().get(0));
        List<Budget> capacities = new ArrayList<>(contest.capacities());
        if (capacities.size() < CURVE_POINTS - 1) {
            double given = extent(last.capacity());
            double all = last.capacity().limitsBytes()
                    ? sizes().total()
                    : trace.contents().size();
            double factor = CURVE_STEP;
            while (given * factor > CURVE_STEP * all && given * factor > 1) {
                factor /= CURVE_STEP;
            }
            for (int i = 0; i < CURVE_POINTS; i++, factor /= CURVE_STEP) {
                capacities.add(Replay.part(last.capacity(), factor));
            }
        }
        Map<Double, Budget> distinct = new HashMap<>();
        capacities.stream().filter(c -> !Replay.isEmpty(c)).forEach(c -> distinct.putIfAbsent(extent(c), c));
        List<List<Entry>> entries = distinct.values().stream()
                .sorted(Comparator.comparingDouble(Comparison::extent))
                .map(capacity -> last.results().stream()
                        .filter(result -> result.equals(plan)
                                || result.policy().isReactive()
                                || (result.policy() == plan.policy() && result.reactiveShare() == 0))
                        .map(result -> new Entry(capacity, result.policy(), result.reactiveShare()))
                        .toList())
                .toList();
        score("Charting", entries);
        return entries.stream().map(this::round).toList();
    }

    static double extent(Budget capacity) {
        return (double) (capacity.limitsBytes() ? capacity.bytes() : capacity.contents());
    }

    /** Warnings about the input. */
    public List<String> warnings() {
        List<String> warnings = new ArrayList<>(reading.notes());
        if (trace.hasSizes() && sizes().unknown() > 0) {
            warnings.add("Contents of unknown size: " + Figures.whole(sizes().unknown())
                    + ". Each takes the mean room in a cache, and adds no bytes to the traffic.");
        }
        return warnings;
    }

    /** How the demand was made into requests, where it was. */
    List<String> method() {
        List<String> method = new ArrayList<>();
        if (sampleRate < 1) {
            method.add("Sampled: every policy saw the same " + Figures.whole(sampledDemand()) + " requests, 1 in "
                    + Figures.rounded(1 / sampleRate) + ". Hits and traffic are those of the sample.");
        }
        if (contest.needsRequests() && !trace.isOrdered()) {
            method.add("A trace has no order of requests, so they were shuffled within each slot. Real ones come in"
                    + " bursts, on which a reactive cache does better.");
        }
        return method;
    }

    List<Round> rounds() {
        return rounds;
    }

    Reading reading() {
        return reading;
    }

    /** What the policies saw. */
    Trace trace() {
        return trace;
    }

    Sizes sizes() {
        return replay.sizes();
    }

    /** Each content's demand in all that was read. */
    double[] popularity() {
        return popularity;
    }

    double demand() {
        return Columns.sum(popularity);
    }

    double sampleRate() {
        return sampleRate;
    }

    double sampledDemand() {
        return Columns.sum(trace.popularity());
    }

    /** One sentence on what was read. */
    String summary() {
        String span = trace.isDated()
                ? " of " + Figures.length(trace.calendar()) + ", " + Figures.slot(trace, 0) + " to "
                        + Figures.slot(trace, trace.slots() - 1) + " "
                        + trace.calendar().timeZone()
                : "";
        return Figures.count(demand(), "request") + " for "
                + Figures.count(trace.contents().size(), "content")
                + (trace.hasSizes() ? " (" + ByteSize.format(sizes().total()) + ")" : "") + " at "
                + Figures.count(trace.nodes().size(), "node") + ", in " + Figures.count(trace.slots(), "slot") + span
                + ".";
    }
}
