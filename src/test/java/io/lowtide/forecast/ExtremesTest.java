package io.lowtide.forecast;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.demand.Demand;
import io.lowtide.plan.NodeSettings;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleSupplier;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** Settings and values at the edges of what is permitted, in any mixture, leave every number finite. */
class ExtremesTest {
    private static final double[] MAGNITUDES = {0, Double.MIN_VALUE, 1e-300, 1e-160, 1e-44, 1e-9, 1, 1e3, 1e9, 1e15};

    @Property(tries = 600, seed = "3", shrinking = ShrinkingMode.OFF)
    void linearModel_extremeSuppliedAttributes_staysFinite(@ForAll long seed) {
        Random random = new Random(seed);
        Map<String, Object> settings = settings(random, pick(random, "rpuc", "hpdt"));
        settings.put("attributes", "supplied");
        int dimension = (int) settings.get("dimension");
        Model model = NodeSettings.from(settings).untrained();
        for (int slot = 0; slot < (dimension > 7 ? 4 : 30); slot++) {
            DoubleSupplier value = values(random);
            boolean signed = random.nextBoolean();
            Rows rows = Rows.of(
                    1 + random.nextInt(20),
                    () -> random.doubles(dimension)
                            .map(sign -> (signed && sign < 0.5 ? -1 : 1) * value.getAsDouble())
                            .toArray(),
                    x -> MAGNITUDES[random.nextInt(MAGNITUDES.length)]);
            assertFinite(rows.forecast(model), model, settings);
            model = rows.teach(model);
        }
    }

    @Property(tries = 300, seed = "4", shrinking = ShrinkingMode.OFF)
    void anyModel_extremeDemand_staysFinite(@ForAll long seed) {
        Random random = new Random(seed);
        Map<String, Object> settings =
                settings(random, pick(random, "pooled", "pooled", "pooled", "rpuc", "hpdt", "ewma-slow"));
        Group group = new Group(settings);
        List<String> names = List.of("a", "b", "c").subList(0, 1 + random.nextInt(3));
        for (int slot = 0; slot < 15; slot++) {
            Map<String, Demand> demands = new HashMap<>();
            for (String name : names) {
                DoubleSupplier value = values(random);
                int count = pick(random, 0, 1, 2, 12);
                demands.put(name, Group.demand(pick(random, "/", "/", name), count, i -> value.getAsDouble()));
            }
            group.report(demands);
            for (String name : names) {
                assertFinite(group.forecast(name), group.node(name).model(), settings);
            }
            assertThat(finite(group.newcomer().plan().scores())).isTrue();
        }
    }

    private static Map<String, Object> settings(Random random, String algorithm) {
        return new HashMap<>(Map.of(
                "capacity", pick(random, 1, 5, Integer.MAX_VALUE),
                "algorithm", algorithm,
                "dimension", random.nextInt(40) == 0 ? 64 : pick(random, 1, 2, 7),
                "mu", pick(random, 1e-12, 1.0, 1e15),
                "zeta", pick(random, 0.0, 1.0, 1e15),
                "xi", pick(random, 1.000001, 1.01, 10.0, 1e15),
                "p0", pick(random, 1e-12, 10.0, 1e15),
                "forgetting", pick(random, 0.0, 0.0, Double.MIN_VALUE, 0.5, 0.999),
                "feedback", pick(random, "cached", "all"),
                "slotLength", pick(random, "PT1S", "PT1H", "P1D", "P10Y")));
    }

    /** One constant, values of one magnitude, or values of any. */
    private static DoubleSupplier values(Random random) {
        double magnitude = MAGNITUDES[random.nextInt(MAGNITUDES.length)];
        return ExtremesTest.<DoubleSupplier>pick(
                random,
                () -> magnitude,
                () -> magnitude * random.nextDouble(),
                () -> MAGNITUDES[random.nextInt(MAGNITUDES.length)]);
    }

    @SafeVarargs
    private static <T> T pick(Random random, T... choices) {
        return choices[random.nextInt(choices.length)];
    }

    private static void assertFinite(Forecast forecast, Model model, Map<String, Object> settings) {
        boolean finite = finite(forecast.predicted())
                && finite(forecast.scores())
                && finite(model.theta())
                && finite(model.save())
                && model.internals().values().stream().allMatch(ExtremesTest::finite);
        assertThat(finite).as("all is finite under %s", settings).isTrue();
    }

    private static boolean finite(Object numbers) {
        if (numbers instanceof double[][] matrix) {
            return Arrays.stream(matrix).allMatch(ExtremesTest::finite);
        }
        return numbers instanceof double[] vector
                ? Arrays.stream(vector).allMatch(Double::isFinite)
                : Double.isFinite((Double) numbers);
    }
}
