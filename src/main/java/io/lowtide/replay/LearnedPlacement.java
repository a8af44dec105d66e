package io.lowtide.replay;

import static java.util.Objects.requireNonNull;

import io.lowtide.demand.Report;
import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.plan.Algorithm;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Planner;
import io.lowtide.trace.Trace;
import java.util.Arrays;

/** Runs the service's own loop, with all nodes in one group. */
final class LearnedPlacement implements Placement {
    private final Trace trace;
    private final Planner planner;
    private final NodeState[] states;
    private final GroupSnapshot[] closedWith;
    private final int[] lastSlots;
    private GroupSnapshot group = GroupSnapshot.EMPTY;

    LearnedPlacement(Trace trace, NodeSettings settings) {
        this.trace = trace;
        planner = new Planner(settings);
        states = new NodeState[trace.nodes().size()];
        closedWith = new GroupSnapshot[states.length];
        lastSlots = new int[states.length];
        Arrays.fill(states, NodeState.initial(settings));
        Arrays.fill(closedWith, GroupSnapshot.EMPTY);
        Arrays.fill(lastSlots, -1);
    }

    @Override
    public void begin(int slot) {
        if (slot == 0 || planner.settings().algorithm() != Algorithm.POOLED) {
            return;
        }
        long oldest = trace.slot(slot - 1) - GroupSnapshot.SILENT_AFTER;
        GroupSnapshot.Builder sum = new GroupSnapshot.Builder();
        for (int node = 0; node < states.length; node++) {
            if (lastSlots[node] >= 0 && trace.slot(lastSlots[node]) >= oldest) {
                sum.add(states[node].history(), states[node].model(), planner.room(states[node]));
            }
        }
        group = sum.build();
    }

    @Override
    public int[] close(int node, int slot) {
        Report report = new Report(trace.slot(slot), requireNonNull(trace.demand(node, slot)));
        states[node] = planner.close(states[node], report, closedWith[node], group);
        closedWith[node] = group;
        lastSlots[node] = slot;
        return requireNonNull(states[node].plan()).contents().positionsIn(trace.contents());
    }
}
