package io.lowtide.bench;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Demand;
import io.lowtide.demand.Ranking;
import io.lowtide.demand.Report;
import io.lowtide.demand.Values;
import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Planner;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.mult.VectorVectorMult_DDRM;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** RPUC scores a million generated candidates of dimension 7 and ranks the best 10,000. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(
        value = 1,
        jvmArgs = {"-XX:+UseSerialGC", "-Xms1g", "-Xmx1g"})
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 7, time = 1)
public class Scoring {
    private static final int CANDIDATES = 1_000_000;
    private static final int CAPACITY = 10_000;
    private static final int DIMENSION = 7;

    private final Planner planner =
            new Planner(NodeSettings.from(Map.of("capacity", CAPACITY, "attributes", "supplied")));
    private NodeState state;
    private double[][] columns;

    @Setup
    public void learnOneSlot() {
        Random random = new Random(1);
        Candidates.Builder candidates = new Candidates.Builder(DIMENSION);
        Demand.Builder demand = new Demand.Builder();
        for (int i = 0; i < CANDIDATES; i++) {
            double[] x = random.doubles(DIMENSION, 0, 100).toArray();
            candidates.add("/video/" + i, x, Values.UNKNOWN_SIZE);
            if (i % (CANDIDATES / CAPACITY) == 0) {
                demand.add("/video/" + i, Arrays.stream(x).sum() * random.nextDouble());
            }
        }
        state = NodeState.initial(planner.settings()).withCandidates(candidates.build());
        state = planner.close(planner.plan(state, 0, GroupSnapshot.EMPTY), new Report(0, demand.build()));
        columns = state.candidates().attributes();
        if (!Arrays.equals(lowtide(), ejmlAndSort())) {
            throw new IllegalStateException("the two ways choose differently, so their times cannot be compared");
        }
    }

    /** The forecast and the ranking that every plan goes through. */
    @Benchmark
    public int[] lowtide() {
        return new Ranking(planner.forecast(state, GroupSnapshot.EMPTY).scores()).ranked(CAPACITY);
    }

    /** Those, and the rest of a plan: ids, sizes, ties, overrides, and what to fetch and evict. */
    @Benchmark
    public NodeState wholePlan() {
        return planner.plan(state, 1, GroupSnapshot.EMPTY);
    }

    @Benchmark
    public int[] ejmlAndSort() {
        DMatrixRMaj inverse =
                new DMatrixRMaj((double[][]) state.model().internals().get("V"));
        CommonOps_DDRM.invert(inverse);
        DMatrixRMaj theta = new DMatrixRMaj(state.model().theta());
        double alpha = Math.sqrt(Math.log(2 * Math.sqrt(CANDIDATES))) + 1;
        DMatrixRMaj x = new DMatrixRMaj(DIMENSION, 1);
        double[] scores = new double[CANDIDATES];
        int[] order = new int[CANDIDATES];
        for (int i = 0; i < CANDIDATES; i++) {
            for (int d = 0; d < DIMENSION; d++) {
                x.data[d] = columns[d][i];
            }
            scores[i] =
                    CommonOps_DDRM.dot(x, theta) + alpha * Math.sqrt(VectorVectorMult_DDRM.innerProdA(x, inverse, x));
            order[i] = i;
        }
        IntArrays.quickSort(order, (a, b) -> Double.compare(scores[b], scores[a]));
        return Arrays.copyOf(order, CAPACITY);
    }

    /** Adds up the matrix. */
    @Benchmark
    public double plainPass() {
        double sum = 0;
        for (double[] column : columns) {
            for (double value : column) {
                sum += value;
            }
        }
        return sum;
    }

    public static void main(String[] args) throws RunnerException {
        Map<String, Double> medians = new HashMap<>();
        for (RunResult result :
                new Runner(new OptionsBuilder().include(Scoring.class.getName()).build()).run()) {
            medians.put(
                    result.getPrimaryResult().getLabel(),
                    result.getPrimaryResult().getStatistics().getPercentile(50));
        }
        System.out.printf("%nRatios of the medians. Targets for scoring and choosing: at least 10, and at most 4.%n");
        for (String name : new String[] {"lowtide", "wholePlan"}) {
            System.out.printf(
                    "%-20s %6.1f ms: %5.1f times as fast as EJML and a full sort, %4.1f times a plain pass%n",
                    name.equals("lowtide") ? "scoring and choosing" : "the whole plan",
                    medians.get(name),
                    medians.get("ejmlAndSort") / medians.get(name),
                    medians.get(name) / medians.get("plainPass"));
        }
    }
}
