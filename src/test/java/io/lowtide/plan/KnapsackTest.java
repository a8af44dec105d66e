package io.lowtide.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** Against every subset of small cases. */
class KnapsackTest {
    private static final int CONTENTS = 11;

    private static Budget count(Random random) {
        return new Budget(random.nextInt(1, 7), Budget.UNLIMITED);
    }

    private static Budget bytes(Random random) {
        return new Budget(Budget.UNLIMITED, random.nextInt(20, 300));
    }

    private static Budget both(Random random) {
        return new Budget(count(random).contents(), bytes(random).bytes());
    }

    @Test
    void choose_countsAlone_isExact() {
        assertThat(sharesOfBest(KnapsackTest::count, KnapsackTest::count).getMin())
                .isCloseTo(1, within(1e-12));
    }

    @Test
    void choose_capacityInBytes_isNearExact() {
        DoubleSummaryStatistics shares = sharesOfBest(KnapsackTest::bytes, random -> Budget.NONE);
        assertThat(shares.getMin()).isGreaterThan(0.85);
        assertThat(shares.getAverage()).isGreaterThan(0.995);
    }

    @Test
    void choose_allFourLimits_isNearExact() {
        DoubleSummaryStatistics shares = sharesOfBest(KnapsackTest::both, KnapsackTest::both);
        assertThat(shares.getMin()).isGreaterThan(0.8);
        assertThat(shares.getAverage()).isGreaterThan(0.995);
    }

    @Test
    void choose_denseCrumbBlocksALargeContent_isRepaired() {
        double[] scores = {2, 99};
        Knapsack knapsack = new Knapsack(scores, scores, new long[] {1, 100}, new boolean[2], false);
        assertThat(knapsack.choose(new Budget(Budget.UNLIMITED, 100), Budget.NONE))
                .containsExactly(1);
    }

    private static DoubleSummaryStatistics sharesOfBest(
            Function<Random, Budget> capacities, Function<Random, Budget> fills) {
        Random random = new Random(7);
        DoubleSummaryStatistics shares = new DoubleSummaryStatistics();
        for (int run = 0; run < 500; run++) {
            double[] scores = random.doubles(CONTENTS).map(u -> 1 / (u + 0.02)).toArray();
            boolean[] held = new boolean[CONTENTS];
            for (int i = 0; i < CONTENTS; i++) {
                held[i] = random.nextInt(3) == 0;
            }
            Knapsack knapsack =
                    new Knapsack(scores, scores, random.longs(CONTENTS, 1, 100).toArray(), held, random.nextBoolean());
            Budget capacity = capacities.apply(random);
            Budget fill = fills.apply(random);
            if (!capacity.limitsBytes()) {
                knapsack = new Knapsack(scores, scores, knapsack.sizes(), held, false);
            }
            double best = 0;
            for (int subset = 0; subset < 1 << CONTENTS; subset++) {
                best = Math.max(best, value(knapsack, subset, capacity, fill));
            }
            int chosen = Arrays.stream(knapsack.choose(capacity, fill))
                    .map(i -> 1 << i)
                    .sum();
            double value = value(knapsack, chosen, capacity, fill);
            assertThat(value).as("the choice fits").isNotNegative();
            shares.accept(best == 0 ? 1 : value / best);
        }
        return shares;
    }

    /** -1 for a subset that breaks a limit. */
    private static double value(Knapsack knapsack, int subset, Budget capacity, Budget fill) {
        double value = 0;
        long bytes = 0;
        long fetches = 0;
        long fetchedBytes = 0;
        for (int i = 0; i < CONTENTS; i++) {
            if ((subset & (1 << i)) != 0) {
                long size = knapsack.sizes()[i];
                value += knapsack.scores()[i] * (knapsack.perByte() ? (double) size : 1);
                bytes += size;
                fetches += knapsack.held()[i] ? 0 : 1;
                fetchedBytes += knapsack.held()[i] ? 0 : size;
            }
        }
        return capacity.covers(Integer.bitCount(subset), bytes) && fill.covers(fetches, fetchedBytes) ? value : -1;
    }
}
