package io.lowtide.forecast;

import static io.lowtide.forecast.Group.demand;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Columns;
import io.lowtide.demand.Demand;
import io.lowtide.demand.SlotCalendar;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Plan;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** All demand here is generated. */
class PooledTest {
    private final Random random = new Random(1);
    private final Group group = new Group(Map.of("capacity", 5));

    private Demand zipf(String prefix, int count, double top) {
        return demand(prefix, count, i -> top / (i + 1) * (1 + 0.02 * random.nextDouble()));
    }

    /** A few requests, drawn with popularity falling as 1/rank. */
    private Demand draws(String prefix, int count, int requests) {
        Demand.Builder demand = new Demand.Builder();
        for (int i = 0; i < requests; i++) {
            demand.add(prefix + ((int) Math.pow(count, random.nextDouble()) - 1), 1);
        }
        return demand.build();
    }

    /** Each slot brings ten contents that outdo the steady ones, and then lose four fifths a slot. */
    private static Demand news(int slot) {
        Demand.Builder demand = new Demand.Builder();
        for (int i = 0; i < 10; i++) {
            demand.add("/steady" + i, 1000);
            for (int age = 0; age <= Math.min(slot, 3); age++) {
                demand.add("/news" + (slot - age) + "-" + i, 3000 * Math.pow(0.2, age));
            }
        }
        return demand.build();
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-20, 1e-3, 1000, 9e14})
    void predict_steadyDemandOfAnyMagnitude_givesThatDemand(double top) {
        for (int slot = 0; slot < 20; slot++) {
            group.report(Map.of("a", zipf("/", 100, top)));
        }
        Plan plan = group.node("a").plan();
        assertThat(plan.rankedIds()).containsExactly("/0", "/1", "/2", "/3", "/4");
        assertThat(plan.predicted()[0]).isCloseTo(top, withinPercentage(5));
    }

    @Test
    void predict_newsThatFades_learnsToPreferWhatLasts() {
        for (int slot = 0; slot < 20; slot++) {
            group.report(Map.of("a", news(slot)));
        }
        Plan plan = group.node("a").plan();
        assertThat(plan.rankedIds()).hasSize(5).allMatch(id -> id.startsWith("/steady"));
        // Most demand goes to contents that nobody has seen yet, and none of that is promised to the planned ones.
        assertThat(plan.predicted()[0]).isCloseTo(1000, withinPercentage(15));
    }

    @Test
    void predict_nodeThatJoinsLate_hasWhatTheGroupLearnedFromItsFirstReport() {
        Group alone = new Group(Map.of("capacity", 5));
        for (int slot = 0; slot < 20; slot++) {
            group.report(slot < 18 ? Map.of("a", news(slot)) : Map.of("a", news(slot), "late", news(slot)));
            alone.report(slot < 18 ? Map.of() : Map.of("late", news(slot)));
        }
        assertThat(group.node("late").plan().rankedIds()).allMatch(id -> id.startsWith("/steady"));
        assertThat(alone.node("late").plan().rankedIds()).allMatch(id -> id.startsWith("/news"));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 20})
    void predict_nodeWithoutReports_plansAsAnAverageNodeWithSizes(int slots) {
        for (int slot = 0; slot < slots; slot++) {
            group.report(Map.of("a", zipf("/", 100, 1000), "b", zipf("/", 100, 3000)));
        }
        Plan plan = group.newcomer().plan();
        assertThat(plan.rankedIds()).containsExactly("/0", "/1", "/2", "/3", "/4");
        assertThat(plan.holdings().sizes()).containsExactly(1000, 1001, 1002, 1003, 1004);
        assertThat(plan.predicted()[0]).isCloseTo(2000, withinPercentage(10));
    }

    @Test
    void predict_quietNodes_followTheGroupOnlyWhereTheirTasteIsLikeIts() {
        double alike = 0;
        for (int slot = 0; slot < 40; slot++) {
            group.report(
                    Map.of("busy", zipf("/", 500, 1e5), "alike", draws("/", 500, 3), "apart", draws("/own", 30, 3)));
            alike += (double) group.node("alike").plan().rankedIds().stream()
                    .filter(id -> id.matches("/[0-4]"))
                    .count();
        }
        assertThat(alike / 40).isGreaterThan(4);
        assertThat(group.node("apart").plan().rankedIds()).hasSize(5).allMatch(id -> id.startsWith("/own"));
    }

    @Test
    void learn_emptyAndZeroReports_changeNeitherWeightsNorPlan() {
        for (int slot = 0; slot < 10; slot++) {
            group.report(Map.of("a", zipf("/", 100, 1000)));
        }
        double[] theta = group.node("a").model().theta();
        for (int slot = 0; slot < 30; slot++) {
            group.report(Map.of("a", slot % 2 == 0 ? Demand.NONE : demand("/", 100, i -> 0)));
            assertThat(group.node("a").plan().rankedIds()).containsExactly("/0", "/1", "/2", "/3", "/4");
        }
        assertThat(group.node("a").model().theta()).isEqualTo(theta);
    }

    @Test
    void learn_aSurpriseAtEveryNodeAtOnce_doesNotThrowTheWeights() {
        for (int slot = 0; slot < 16; slot++) {
            Demand demand = slot == 8 ? demand("/", 100, i -> i < 50 ? 0 : 3) : demand("/", 100, PooledTest::top);
            Map<String, Demand> demands = new HashMap<>();
            IntStream.range(0, 100).forEach(node -> demands.put("n" + node, demand));
            group.report(demands);
        }
        assertThat(group.node("n0").plan().rankedIds()).containsExactlyInAnyOrder("/0", "/1", "/2", "/3", "/4");
    }

    private static double top(int content) {
        return content < 5 ? 100 : content < 50 ? 1 : 1e-6;
    }

    @Test
    void predict_hourlySlotsWithADailyRhythm_seesTheEveningComing() {
        double[] hits = new double[2];
        Group[] groups = {new Group(Map.of("capacity", 20, "slotLength", "PT1H")), new Group(Map.of("capacity", 20))};
        for (int slot = 0; slot < 24 * 14; slot++) {
            int hour = slot;
            Demand demand = demand(
                    "/", 96, i -> 100 * Math.exp(Math.cos((hour - i) * Math.PI / 12) + 0.4 * random.nextGaussian()));
            for (int g = 0; g < groups.length; g++) {
                if (slot > 24 * 7) {
                    int[] planned = groups[g].node("a").plan().contents().positionsIn(demand.contents());
                    hits[g] += Columns.sum(Columns.gather(demand.amounts(), planned));
                }
                groups[g].report(Map.of("a", demand));
            }
        }
        assertThat(hits[0]).isGreaterThan(1.02 * hits[1]);
    }

    @Test
    void predict_largeCache_isFilledFromAllThatIsRemembered() {
        Group large = new Group(Map.of("capacity", 50_000));
        for (int slot = 0; slot < 3; slot++) {
            large.report(Map.of("a", zipf("/", 60_000, 1e7)));
        }
        assertThat(large.node("a").plan().rankedIds())
                .hasSize(50_000)
                .contains("/45000")
                .doesNotContain("/55000");
        assertThat(large.newcomer().plan().contents().size()).isEqualTo(50_000);
        assertThat(Arrays.stream(large.forecast("a").scores()).min().orElseThrow())
                .isPositive();
    }

    @Test
    void restore_savedState_continuesBitForBit() {
        for (int slot = 0; slot < 10; slot++) {
            group.report(Map.of("busy", news(slot), "quiet", draws("/steady", 20, 5)));
        }
        NodeState node = group.node("quiet");
        Model restored =
                Pooled.untrained(SlotCalendar.DAILY_UTC).restore(node.model().save());
        Evidence evidence = new Evidence(node.history(), null, group.snapshot());
        Feedback feedback = new Feedback(draws("/steady", 20, 5), Candidates.NONE, null, group.snapshot());
        assertThat(restored.predict(evidence).scores())
                .isEqualTo(node.model().predict(evidence).scores());
        assertThat(restored.learn(evidence, feedback).save())
                .isEqualTo(node.model().learn(evidence, feedback).save());
    }

    @Test
    void restore_unknownLayout_isRefused() {
        Model model = Pooled.untrained(SlotCalendar.DAILY_UTC);
        double[] saved = model.save();
        saved[0]++;
        assertThatThrownBy(() -> model.restore(saved)).hasMessageContaining("layout");
    }
}
