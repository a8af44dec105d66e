package io.lowtide.forecast;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.replay.Policy;
import io.lowtide.replay.Replay;
import io.lowtide.replay.Totals;
import io.lowtide.support.Shared;
import io.lowtide.trace.TraceReader;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** On real demand, pooled stays within 0.2 point of the best other algorithm, and moves less than {@code last}. */
class PooledTargetsTest {
    private static final double MARGIN = 0.002;

    private static Replay replay(String trace) throws IOException {
        return new Replay(TraceReader.read(Shared.file("traces/" + trace + ".csv.gz")), 1);
    }

    /** The others' results, and a NumPy prototype's of pooled, come with the traces. */
    @ParameterizedTest
    @CsvSource({
        "nasa-http-domain-15min",
        "wikipedia-people-country5-daily",
        "obsidian-plugins-daily",
        "youtube-trending-daily",
        "ssa-names-state12-yearly"
    })
    void pooled_referenceCapacity_keepsUpWithEveryReferenceResult(String trace) throws IOException {
        JsonNode known =
                new JsonMapper().readTree(Shared.file("traces/expected.json")).get(trace);
        Totals pooled = replay(trace)
                .run(Policy.POOLED, Map.of("capacity", known.get("capacity").asInt()))
                .total();
        double ofOptimal = pooled.hits() / known.get("optimal").get("hits").asDouble();
        for (String other : new String[] {"pooled", "last", "ewma", "ewma-slow", "rpuc", "hpdt"}) {
            assertThat(ofOptimal)
                    .as(other)
                    .isGreaterThan(known.get(other).get("ofOptimal").asDouble() - MARGIN);
        }
        assertThat(pooled.churn()).isLessThan(known.get("last").get("churn").asDouble());
    }

    @ParameterizedTest
    @CsvSource({
        "nasa-http-domain-15min, 5",
        "nasa-http-domain-15min, 100",
        "wikipedia-people-country5-daily, 5",
        "wikipedia-people-country5-daily, 100"
    })
    void pooled_otherCapacities_keepsUpWithEveryOtherAlgorithm(String trace, int capacity) throws IOException {
        Replay replay = replay(trace);
        Map<String, Object> settings = Map.of("capacity", capacity);
        double pooled = replay.run(Policy.POOLED, settings).total().hits();
        double slack = MARGIN * replay.run(Policy.OPTIMAL, settings).total().hits();
        for (Policy other : new Policy[] {Policy.LAST, Policy.EWMA, Policy.EWMA_SLOW, Policy.RPUC, Policy.HPDT}) {
            assertThat(pooled)
                    .as(other.label())
                    .isGreaterThan(replay.run(other, settings).total().hits() - slack);
        }
    }
}
