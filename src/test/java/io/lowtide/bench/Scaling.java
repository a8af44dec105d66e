package io.lowtide.bench;

import io.lowtide.cli.Server;
import io.lowtide.cli.ServerOptions;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.springframework.jdbc.core.JdbcTemplate;

/** Time, memory and database bytes at one size and at ten times that, each on a fresh durable embedded database. */
public final class Scaling {
    private static final int FILLING_SLOTS = 8;
    private static final int TIMED_SLOTS = 3;

    private record Cost(double seconds, double heapBytes, double databaseBytes, double nodeBytes, double slotBytes) {}

    private Scaling() {}

    public static void main(String[] args) throws Exception {
        if (args[0].equals("nodes")) {
            measure("pooled", 1000, 800); // warms the JIT
            compare(
                    "pooled, 1,000 and 10,000 nodes of 800 contents",
                    measure("pooled", 1000, 800),
                    measure("pooled", 10_000, 800));
            return;
        }
        for (String algorithm : List.of("rpuc", "pooled")) {
            measure(algorithm, 1, 100_000);
            compare(
                    algorithm + ", one node of 100,000 and 1,000,000 contents",
                    measure(algorithm, 1, 100_000),
                    measure(algorithm, 1, 1_000_000));
        }
    }

    private static void compare(String title, Cost small, Cost large) {
        System.out.println(title + " (generated)");
        System.out.printf(
                "  seconds a slot   %9.3f %9.3f  x%.1f%n",
                small.seconds(), large.seconds(), large.seconds() / small.seconds());
        System.out.printf(
                "  peak live MB     %9.1f %9.1f  x%.1f%n",
                small.heapBytes() / 1e6, large.heapBytes() / 1e6, large.heapBytes() / small.heapBytes());
        System.out.printf(
                "  database MB      %9.1f %9.1f  x%.1f%n",
                small.databaseBytes() / 1e6,
                large.databaseBytes() / 1e6,
                large.databaseBytes() / small.databaseBytes());
        System.out.printf("  bytes a node     %9.0f %9.0f%n", small.nodeBytes(), large.nodeBytes());
        System.out.printf("  and a slot       %9.0f %9.0f%n", small.slotBytes(), large.slotBytes());
    }

    private static Cost measure(String algorithm, int nodes, int contents) throws Exception {
        try (Server server = Server.start(new ServerOptions().throwawayDatabase())) {
            Load load = new Load(server.port(), Math.min(8, nodes));
            // A lone node gets a cache large enough that it remembers every content.
            int capacity = nodes > 1 ? 100 : contents * 2 / 5;
            load.run(nodes, node -> GeneratedReports.create("/nodes/n", node, algorithm, capacity));
            int slots = FILLING_SLOTS + TIMED_SLOTS;
            double[] seconds = new double[slots];
            for (int slot = 0; slot < slots; slot++) {
                List<byte[]> bodies = GeneratedReports.slot(contents, slot, Math.min(100, nodes));
                seconds[slot] = load.run(nodes, node -> GeneratedReports.post("/nodes/n", node, bodies))
                        .seconds();
            }
            Arrays.sort(seconds, FILLING_SLOTS, slots);
            double heap = peakLiveHeap(load, nodes, GeneratedReports.slot(contents, slots, Math.min(100, nodes)));

            JdbcTemplate jdbc = server.context().getBean(JdbcTemplate.class);
            jdbc.execute("vacuum full node, node_slot, group_snapshot");
            double nodeBytes = size(jdbc, "node");
            double slotBytes = size(jdbc, "node_slot");
            return new Cost(
                    seconds[FILLING_SLOTS + TIMED_SLOTS / 2],
                    heap,
                    nodeBytes + slotBytes + size(jdbc, "group_snapshot"),
                    nodeBytes / nodes,
                    slotBytes / nodes / (slots + 1));
        }
    }

    /** Collects again and again through one more slot. The bodies that this client holds are left out. */
    private static double peakLiveHeap(Load load, int nodes, List<byte[]> bodies) throws Exception {
        FutureTask<Load.Run> slot =
                new FutureTask<>(() -> load.run(nodes, node -> GeneratedReports.post("/nodes/n", node, bodies)));
        new Thread(slot).start();
        long peak = 0;
        do {
            System.gc();
            peak = Math.max(
                    peak,
                    ManagementFactory.getMemoryPoolMXBeans().stream()
                            .filter(pool -> pool.getType() == MemoryType.HEAP)
                            .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                            .sum());
            Thread.sleep(nodes > 1 ? 200 : 10);
        } while (!slot.isDone());
        slot.get();
        return (double) (peak - bodies.stream().mapToLong(body -> body.length).sum());
    }

    private static double size(JdbcTemplate jdbc, String table) {
        return jdbc.queryForObject("select pg_total_relation_size(?::regclass)", Double.class, table);
    }
}
