package io.lowtide.demand;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class HistoryTest {
    private static final History.Memory MEMORY = new History.Memory(3, History.FAST_RATE, 0.25);

    private History history = History.empty(MEMORY);

    private void report(Demand.Builder demand) {
        history = history.after(demand.build(), MEMORY, 10);
    }

    @Test
    void after_twoReports_keepsLagsMeansAgesAndSizes() {
        report(new Demand.Builder().add("b", 8, 100).add("never", 0));
        report(new Demand.Builder().add("a", 4).add("b", 16));
        assertThat(history.contents().asList()).containsExactly("a", "b");
        assertThat(history.lags()).isDeepEqualTo(new double[][] {{4, 16}, {0, 8}, {0, 0}});
        assertThat(history.means()).isDeepEqualTo(new double[][] {{2, 10}, {1, 5.5}});
        assertThat(history.ages()).containsExactly(0, 1);
        assertThat(history.sizes()).containsExactly(Values.UNKNOWN_SIZE, 100);
    }

    @Test
    void after_contentGoneCold_remembersItForAWhileAndThenForgetsIt() {
        report(new Demand.Builder().add("cold", 1000));
        for (int slot = 1; slot <= 100; slot++) {
            report(new Demand.Builder().add("warm", 1000));
            if (slot == 20) {
                assertThat(history.contents().asList()).contains("cold");
            }
        }
        assertThat(history.contents().asList()).containsExactly("warm");
    }

    @Test
    void after_newContentsInEverySlot_staysBoundedAndKeepsTheWarmestIdleOne() {
        report(new Demand.Builder().add("classic", 1e9));
        for (int slot = 0; slot < 40; slot++) {
            Demand.Builder demand = new Demand.Builder();
            for (int i = 0; i < 2000; i++) {
                demand.add(slot + "/" + i, 1);
            }
            report(demand);
        }
        assertThat(history.size()).isEqualTo(3 * 2000 + 1000 + 2 * 10);
        assertThat(history.contents().indexOf("classic")).isNotNegative();
    }

    @Test
    void after_moreContentsThanTheColumnsHaveRoomFor_dropsTheColdest() {
        History.Memory wide = new History.Memory(Candidates.MAX_DIMENSION, History.FAST_RATE);
        Demand.Builder demand = new Demand.Builder();
        for (int i = 0; i < 250_000; i++) {
            demand.add("/" + i, 1 + i);
        }
        History bounded = History.empty(wide).after(demand.build(), wide, 10);
        assertThat(bounded.size()).isEqualTo(15_000_000 / 66);
        assertThat(bounded.contents().indexOf("/0")).isNegative();
        assertThat(bounded.contents().indexOf("/249999")).isNotNegative();
    }

    @Test
    void after_contentWantedOnceEachPeriod_hasAWaveThatPeaksJustBefore() {
        History.Memory memory = new History.Memory(1, new double[] {History.FAST_RATE, 0.015}, 24);
        History waves = History.empty(memory);
        double[] expectations = new double[24];
        for (int slot = 0; slot < 24 * 20; slot++) {
            Demand.Builder demand = new Demand.Builder().add("evening", slot % 24 == 20 ? 50 : 1);
            waves = waves.after(demand.add("flat", 1000).build(), memory, 10);
            expectations[(slot + 1) % 24] = waves.means()[2][0];
        }
        assertThat(new Ranking(expectations).best(1)[0]).isBetween(20, 21);
    }

    @Test
    void withSizes_knownAndUnknownContents_takesOnlyTheKnown() {
        report(new Demand.Builder().add("a", 1, 5).add("b", 1, 6));
        History sized = history.withSizes(Contents.of(List.of("b", "c")), new long[] {7, 8});
        assertThat(sized.sizes()).containsExactly(5, 7);
    }
}
