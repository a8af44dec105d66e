package io.lowtide.experiment;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Columns;
import io.lowtide.demand.Contents;
import io.lowtide.demand.Demand;
import io.lowtide.demand.Ranking;
import io.lowtide.demand.Report;
import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Planner;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;

/**
 * RPUC's average regret as time passes, on generated demand that is linear in the attributes. Each slot has 800
 * contents with new attributes, and the node sees the noisy demand of those it cached only. A slot's regret is the
 * expected demand of the best set less that of the plan.
 */
public record Regret(int runs, long seed) {
    private static final int CONTENTS = 800;
    private static final List<Integer> SLOTS = List.of(1, 3, 10, 30, 100, 300, 1000);

    public Table run() {
        List<Table.Row> rows = new ArrayList<>();
        for (int capacity : Locations.CAPACITIES) {
            Random random = new Random(seed);
            double[] sums = new double[SLOTS.size()];
            for (int run = 0; run < runs; run++) {
                Columns.add(averages(capacity, random), sums);
            }
            rows.add(new Table.Row(
                    "capacity " + capacity,
                    Arrays.stream(sums).mapToObj(sum -> sum / runs).toList()));
        }
        String caption = "RPUC's regret per slot so far, in requests, over " + runs + " generated runs.";
        return new Table(caption, "slots", SLOTS.stream().map(String::valueOf).toList(), rows);
    }

    private static double[] averages(int capacity, Random random) {
        Planner planner = new Planner(NodeSettings.from(Map.of("capacity", capacity, "attributes", "supplied")));
        NodeState state = NodeState.initial(planner.settings());
        Contents contents = Samples.ids(CONTENTS);
        double[] theta = random.doubles(Samples.DIMENSION).toArray();
        double[] averages = new double[SLOTS.size()];
        double regret = 0;
        for (int slot = 1; slot <= SLOTS.get(SLOTS.size() - 1); slot++) {
            Samples samples = Samples.draw(contents, theta, random::nextDouble);
            state = planner.plan(state.withCandidates(samples.candidates()), slot, GroupSnapshot.EMPTY);
            int[] planned = Objects.requireNonNull(state.plan()).contents().positionsIn(contents);
            double[] served = Columns.gather(samples.expected(), planned);
            double[] best = Columns.gather(samples.expected(), new Ranking(samples.expected()).best(capacity));
            regret += Columns.sum(best) - Columns.sum(served);
            if (SLOTS.contains(slot)) {
                averages[SLOTS.indexOf(slot)] = regret / slot;
            }
            Candidates cached = samples.candidates().select(planned);
            Arrays.setAll(served, i -> served[i] + random.nextGaussian());
            state = planner.close(state, new Report(slot, new Demand(cached.contents(), served, cached.sizes())));
        }
        return averages;
    }
}
