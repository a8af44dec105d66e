package io.lowtide.experiment;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.demand.Ranking;
import io.lowtide.replay.Policy;
import io.lowtide.replay.Replay;
import io.lowtide.trace.Trace;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Three locations made from one real trace: at each, every content's series is shifted in time and scaled at random.
 * RPUC and HPDT are scored on them against the paper's benchmarks.
 */
public record Locations(Trace source, long seed) {
    static final List<Integer> CAPACITIES = List.of(5, 20, 100);

    private static final int CONTENTS = 800;
    private static final int NODES = 3;
    private static final int LONGEST_SHIFT = 30;
    private static final int LEAST_SLOTS = 10;

    public Table run() {
        Trace trace = derive();
        Replay replay = new Replay(trace, seed);
        List<Table.Row> rows = new ArrayList<>();
        for (Policy policy : List.of(Policy.OPTIMAL, Policy.POOLED, Policy.LAST, Policy.RPUC, Policy.HPDT)) {
            rows.add(row(policy.label(), replay, policy, 10));
        }
        rows.add(row("hpdt, ξ = 1.01", replay, Policy.HPDT, 1.01));
        for (Policy policy : List.of(Policy.STATIC, Policy.OBLIVIOUS, Policy.RANDOM)) {
            rows.add(row(policy.label(), replay, policy, 10));
        }
        String caption = "Hit ratio in percent at " + NODES + " nodes generated from "
                + trace.contents().size() + " contents of the trace, over " + trace.slots() + " slots.";
        return new Table(
                caption, "capacity", CAPACITIES.stream().map(String::valueOf).toList(), rows);
    }

    private static Table.Row row(String name, Replay replay, Policy policy, double xi) {
        return new Table.Row(
                name,
                CAPACITIES.stream()
                        .map(capacity -> replay.run(policy, Map.of("capacity", capacity, "xi", xi)))
                        .map(score -> 100 * score.total().hitRatio())
                        .toList());
    }

    /** Takes the most popular contents, summed over the source's nodes. */
    Trace derive() {
        if (source.slots() < LEAST_SLOTS) {
            throw new InvalidInputException(
                    "the trace has " + source.slots() + " slots; give one with at least " + LEAST_SLOTS);
        }
        int[] chosen = new Ranking(source.popularity()).best(CONTENTS);
        double[][] series = series(chosen);
        int longest = Math.min(LONGEST_SHIFT, source.slots() / 4);
        Random random = new Random(seed);
        Trace.Builder trace = new Trace.Builder();
        boolean demanded = false;
        for (int node = 1; node <= NODES; node++) {
            String name = "node-" + node;
            for (int c = 0; c < chosen.length; c++) {
                String content = source.contents().get(chosen[c]);
                int shift = random.nextInt(longest + 1);
                double scale = random.nextDouble();
                for (int slot = 0; slot < source.slots() - longest; slot++) {
                    if (series[c][slot + shift] > 0) {
                        trace.add(slot, name, content, scale * series[c][slot + shift]);
                        demanded = true;
                    }
                }
            }
        }
        if (!demanded) {
            throw new InvalidInputException("the trace has too little demand to make locations from");
        }
        return trace.build();
    }

    private double[][] series(int[] chosen) {
        int[] rows = source.contents().positionsIn(source.contents().select(chosen));
        double[][] series = new double[chosen.length][source.slots()];
        for (int node = 0; node < source.nodes().size(); node++) {
            for (int slot = 0; slot < source.slots(); slot++) {
                Trace.Cell cell = source.cell(node, slot);
                for (int i = 0; cell != null && i < cell.contents().length; i++) {
                    if (rows[cell.contents()[i]] >= 0) {
                        series[rows[cell.contents()[i]]][slot] += cell.amounts()[i];
                    }
                }
            }
        }
        return series;
    }
}
