package io.lowtide.forecast;

import io.lowtide.demand.Demand;
import io.lowtide.demand.Report;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Planner;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;

/** Nodes with the same settings that report slot after slot. */
final class Group {
    private final Planner planner;
    private final Map<String, NodeState> nodes = new TreeMap<>();
    private GroupSnapshot closedWith = GroupSnapshot.EMPTY;
    private long slot;

    Group(Map<String, ?> settings) {
        planner = new Planner(NodeSettings.from(settings));
    }

    /** Contents named by the prefix and their number, each of 1000 bytes more than its number. */
    static Demand demand(String prefix, int count, IntToDoubleFunction amount) {
        Demand.Builder demand = new Demand.Builder();
        for (int i = 0; i < count; i++) {
            demand.add(prefix + i, amount.applyAsDouble(i), 1000L + i);
        }
        return demand.build();
    }

    void report(Map<String, Demand> demands) {
        GroupSnapshot now = snapshot();
        demands.forEach((name, demand) ->
                nodes.put(name, planner.close(node(name), new Report(slot, demand), closedWith, now)));
        closedWith = now;
        slot++;
    }

    GroupSnapshot snapshot() {
        GroupSnapshot.Builder sum = new GroupSnapshot.Builder();
        nodes.values().forEach(node -> sum.add(node.history(), node.model(), planner.room(node)));
        return sum.build();
    }

    NodeState node(String name) {
        return nodes.getOrDefault(name, NodeState.initial(planner.settings()));
    }

    Forecast forecast(String name) {
        return planner.forecast(node(name), closedWith);
    }

    /** A node that joins now, and has not reported. */
    NodeState newcomer() {
        return planner.plan(NodeState.initial(planner.settings()), slot, snapshot());
    }
}
