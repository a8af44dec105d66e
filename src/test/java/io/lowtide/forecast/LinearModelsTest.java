package io.lowtide.forecast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Demand;
import io.lowtide.demand.Report;
import io.lowtide.demand.Values;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Plan;
import io.lowtide.plan.Planner;
import io.lowtide.support.Shared;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What RPUC and HPDT must both stand. */
class LinearModelsTest {
    private static final double[] TASTE = {3, 1, 0, 2, 0.5, 4, 1};

    private final Random random = new Random(1);

    private static Model untrained(String algorithm, int dimension, double forgetting) {
        return NodeSettings.from(Map.of(
                        "capacity", 1,
                        "attributes", "supplied",
                        "algorithm", algorithm,
                        "dimension", dimension,
                        "forgetting", forgetting))
                .untrained();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rpuc-small", "rpuc-millions", "hpdt-xi-10", "hpdt-xi-1.05"})
    void loop_referenceVectors_agreesToNineDigits(String name) {
        JsonMapper json = new JsonMapper();
        JsonNode run = json.readTree(Shared.file("vectors/" + name + ".json"));
        NodeSettings settings =
                NodeSettings.from(json.convertValue(run.get("settings"), new TypeReference<Map<String, Object>>() {}));
        Planner planner = new Planner(settings);
        NodeState state = NodeState.initial(settings);
        assertThat(run.get("steps")).isNotEmpty();
        for (JsonNode step : run.get("steps")) {
            Candidates.Builder candidates =
                    new Candidates.Builder(settings.learning().design().dimension());
            for (JsonNode row : step.get("candidates")) {
                double[] attributes = json.convertValue(row.get("attributes"), double[].class);
                candidates.add(row.get("content").asString(), attributes, Values.UNKNOWN_SIZE);
            }
            long slot = step.get("slot").asLong();
            state = planner.plan(state.withCandidates(candidates.build()), slot, GroupSnapshot.EMPTY);
            Plan plan = state.plan();
            assertThat(plan.ranked()).hasSize(step.get("plan").size());
            for (int rank = 0; rank < plan.ranked().length; rank++) {
                JsonNode expected = step.get("plan").get(rank);
                assertThat(plan.rankedIds().get(rank))
                        .isEqualTo(expected.get("content").asString());
                assertNineDigits(plan.predicted()[plan.ranked()[rank]], expected.get("predictedDemand"));
                assertNineDigits(plan.scores()[plan.ranked()[rank]], expected.get("score"));
            }

            Demand.Builder demand = new Demand.Builder();
            for (JsonNode row : step.get("observations")) {
                demand.add(row.get("content").asString(), row.get("demand").asDouble());
            }
            state = planner.close(state, new Report(slot, demand.build()));
            for (int d = 0; d < step.get("theta").size(); d++) {
                assertNineDigits(state.model().theta()[d], step.get("theta").get(d));
            }
        }
        assertThat(state.model().guards()).isZero();
    }

    private static void assertNineDigits(double actual, JsonNode expected) {
        assertThat(actual).isCloseTo(expected.asDouble(), within(1e-9 * Math.max(1, Math.abs(expected.asDouble()))));
    }

    /** HPDT takes an eigenvalue for each observation, so it has the full dimension at the hardest scale only. */
    @ParameterizedTest
    @CsvSource({
        "rpuc, 7, 1", "rpuc, 7, 1e3", "rpuc, 7, 1e6", "rpuc, 7, 1e9",
        "hpdt, 3, 1", "hpdt, 3, 1e3", "hpdt, 3, 1e6", "hpdt, 7, 1e9"
    })
    void learn_aMillionCollinearUpdates_staysUseful(String algorithm, int dimension, double scale) {
        double[] taste = Arrays.copyOf(TASTE, dimension);
        Rows collinear = Rows.of(
                10_000,
                () -> {
                    double size = scale * random.nextDouble();
                    double[] x = new double[dimension];
                    Arrays.setAll(x, d -> size * (1 + 0.1 * d));
                    return x;
                },
                x -> Rows.dot(x, taste) * (1 + 0.01 * random.nextGaussian()));
        Model model = untrained(algorithm, dimension, 0);
        for (int slot = 0; slot < 100; slot++) {
            model = collinear.teach(model);
        }
        assertThat(collinear.relativeError(model)).isLessThan(0.01);
        assertThat(Arrays.stream(collinear.forecast(model).scores())).allMatch(Double::isFinite);
        // The directions that were never seen must be neither filled with rounding nor closed to learning.
        assertThat(Arrays.stream(model.theta())).allMatch(weight -> Math.abs(weight) < 10);
        Rows varied = Rows.of(2000, () -> random.doubles(dimension, 0, scale).toArray(), x -> Rows.dot(x, taste));
        assertThat(varied.relativeError(varied.teach(model))).isLessThan(0.01);
    }

    @ParameterizedTest
    @CsvSource({"rpuc, 0", "rpuc, 0.5", "hpdt, 0", "hpdt, 0.5"})
    void learn_aHundredThousandZerosThenABurst_learnsTheBurst(String algorithm, double forgetting) {
        Rows zeros = Rows.of(20, () -> new double[7], x -> 0);
        Model model = untrained(algorithm, 7, forgetting);
        for (int slot = 0; slot < 5000; slot++) {
            model = zeros.teach(model);
        }
        Rows burst = Rows.of(100, () -> random.doubles(7, 0, 1e6).toArray(), x -> Rows.dot(x, TASTE));
        assertThat(Arrays.stream(burst.forecast(model).scores())).allMatch(Double::isFinite);
        assertThat(burst.teach(model).theta()).containsExactly(TASTE, within(1e-3));
    }

    @ParameterizedTest
    @ValueSource(strings = {"rpuc", "hpdt"})
    void predict_noOneOrConstantObservations_movesFromZeroToTheDemand(String algorithm) {
        Rows one = Rows.of(1, () -> new double[] {50, 50, 50}, x -> 60);
        Model model = untrained(algorithm, 3, 0);
        assertThat(one.forecast(model).predicted()).containsExactly(0);
        assertThat(one.forecast(one.teach(model)).predicted()[0]).isBetween(59.0, 60.0);
        for (int slot = 0; slot < 5000; slot++) {
            model = one.teach(model);
        }
        assertThat(one.forecast(model).predicted()[0]).isCloseTo(60, within(1e-3));
        assertThat(model.theta()).containsExactly(new double[] {0.4, 0.4, 0.4}, within(1e-3));
    }

    @ParameterizedTest
    @ValueSource(strings = {"rpuc", "hpdt"})
    void learn_tasteChanges_onlyForgettingFollows(String algorithm) {
        Rows before = Rows.exact(4, new double[] {5, 0}, random);
        Rows after = Rows.exact(4, new double[] {0, 5}, random);
        Model[] models = {untrained(algorithm, 2, 0), untrained(algorithm, 2, 0.2)};
        for (int slot = 0; slot < 230; slot++) {
            Rows rows = slot < 200 ? before : after;
            Arrays.setAll(models, m -> rows.teach(models[m]));
        }
        assertThat(after.relativeError(models[1])).isLessThan(0.02).isLessThan(after.relativeError(models[0]) / 10);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rpuc", "hpdt"})
    void restore_savedState_continuesBitForBit(String algorithm) {
        Model model = Rows.exact(50, TASTE, random).teach(untrained(algorithm, 7, 0.1));
        Model restored = untrained(algorithm, 7, 0.1).restore(model.save());
        Rows next = Rows.exact(50, TASTE, random);
        assertThat(next.forecast(restored).scores())
                .isEqualTo(next.forecast(model).scores());
        assertThat(next.teach(restored).save()).isEqualTo(next.teach(model).save());
    }
}
