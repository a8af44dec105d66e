package io.lowtide.replay;

import io.lowtide.plan.Budget;
import io.lowtide.plan.Served;
import io.lowtide.trace.Requests;
import io.lowtide.trace.Trace;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The accounts of one run: first what the plans served, then what a reactive cache behind them did. */
final class Books {
    private static final int[] NOTHING = new int[0];

    private final Trace trace;
    private final Totals[] slots;
    private final Totals[] nodes;

    /** By node and slot; null where the slot is not scored. Kept only for a reactive cache to come. */
    private final int[][][] plans;

    Books(Trace trace, boolean keepPlans) {
        this.trace = trace;
        slots = new Totals[trace.slots()];
        nodes = new Totals[trace.nodes().size()];
        plans = new int[keepPlans ? nodes.length : 0][slots.length][];
        Arrays.fill(slots, Totals.NONE);
        Arrays.fill(nodes, Totals.NONE);
    }

    /** A node's plan, and what the change to it cost. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Held(int[] contents, Totals change) {}

    void follow(Placement placement, Budget capacity) {
        @Nullable Held[] held = new Held[nodes.length];
        for (int slot = 0; slot < slots.length; slot++) {
            placement.begin(slot);
            for (int node = 0; node < nodes.length; node++) {
                Trace.Cell cell = trace.cell(node, slot);
                if (cell == null) {
                    continue;
                }
                Held before = held[node];
                if (before != null) {
                    Totals served = serve(cell, before.contents()).plus(before.change());
                    slots[slot] = slots[slot].plus(served);
                    nodes[node] = nodes[node].plus(served);
                    if (plans.length > 0) {
                        plans[node][slot] = before.contents();
                    }
                }
                int[] next = placement.close(node, slot);
                held[node] = next == null ? null : new Held(next, change(before, next, cell, capacity));
            }
        }
        // A node's last plan serves nothing in the trace: it counts as churn, but not as traffic.
        for (int node = 0; node < nodes.length; node++) {
            Held last = held[node];
            if (last != null) {
                Served none = Served.NOTHING;
                nodes[node] = nodes[node].plus(new Totals(
                        none,
                        none,
                        none,
                        last.change().turnover(),
                        last.change().changes()));
            }
        }
    }

    private Totals serve(Trace.Cell cell, int[] plan) {
        double demand = 0;
        double bytes = 0;
        double hits = 0;
        double hitBytes = 0;
        for (int row = 0, at = 0; row < cell.contents().length; row++) {
            double amount = cell.amounts()[row];
            double weight = amount * Sizes.bytes(trace.size(cell, row));
            demand += amount;
            bytes += weight;
            while (at < plan.length && plan[at] < cell.contents()[row]) {
                at++;
            }
            if (at < plan.length && plan[at] == cell.contents()[row]) {
                hits += amount;
                hitBytes += weight;
            }
        }
        return new Totals(new Served(demand, bytes), new Served(hits, hitBytes), Served.NOTHING, 0, 0);
    }

    private Totals change(@Nullable Held before, int[] plan, Trace.Cell latest, Budget capacity) {
        int[] held = before == null ? NOTHING : before.contents();
        int count = 0;
        double bytes = 0;
        for (int content : plan) {
            if (Arrays.binarySearch(held, content) < 0) {
                int row = Arrays.binarySearch(latest.contents(), content);
                bytes += Sizes.bytes(row < 0 ? trace.size(content) : trace.size(latest, row));
                count++;
            }
        }
        double share =
                capacity.limitsContents() ? count / (double) capacity.contents() : bytes / (double) capacity.bytes();
        boolean first = before == null;
        return new Totals(Served.NOTHING, Served.NOTHING, new Served(count, bytes), first ? 0 : share, first ? 0 : 1);
    }

    /** Gives each node a cache for the requests that its plan does not serve. Its first slot warms that cache. */
    void react(Requests requests, Sizes sizes, Supplier<ReactiveCache> empty) {
        ReactiveCache[] caches = new ReactiveCache[nodes.length];
        Arrays.setAll(caches, node -> empty.get());
        double[][] bySlot = new double[2][slots.length];
        double[][] byNode = new double[2][nodes.length];
        requests.forEach((node, slot, content, weight, size) -> {
            int[] plan = plans[node][slot];
            if (plan != null && Arrays.binarySearch(plan, content) >= 0) {
                return;
            }
            double hit = caches[node].request(content, weight, sizes.room(size));
            if (plan != null) {
                bySlot[0][slot] += hit;
                byNode[0][node] += hit;
                bySlot[1][slot] += hit * Sizes.bytes(size);
                byNode[1][node] += hit * Sizes.bytes(size);
            }
        });
        credit(slots, bySlot[0], bySlot[1]);
        credit(nodes, byNode[0], byNode[1]);
    }

    private static void credit(Totals[] totals, double[] hits, double[] bytes) {
        for (int i = 0; i < totals.length; i++) {
            totals[i] = totals[i].plus(new Totals(Served.NOTHING, new Served(hits[i], bytes[i]), Served.NOTHING, 0, 0));
        }
    }

    Score close() {
        return new Score(Arrays.stream(nodes).reduce(Totals.NONE, Totals::plus), List.of(slots), List.of(nodes));
    }
}
