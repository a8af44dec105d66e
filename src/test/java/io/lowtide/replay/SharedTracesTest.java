package io.lowtide.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.support.Shared;
import io.lowtide.trace.ReadOptions;
import io.lowtide.trace.Reading;
import io.lowtide.trace.TraceReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Holds replay against an independent NumPy prototype, on real demand. */
class SharedTracesTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "nasa-http-domain-15min",
                "wikipedia-people-country5-daily",
                "obsidian-plugins-daily",
                "youtube-trending-daily",
                "ssa-names-state12-yearly"
            })
    void run_realTrace_givesThePrototypesResults(String name) throws IOException {
        JsonNode expected =
                new JsonMapper().readTree(Shared.file("traces/expected.json")).get(name);
        Replay replay = new Replay(TraceReader.read(Shared.file("traces/" + name + ".csv.gz")), 1);
        Map<String, Object> settings =
                Map.of("capacity", expected.get("capacity").asInt());
        double optimal = replay.run(Policy.OPTIMAL, settings).total().hits();
        assertThat(optimal).isEqualTo(expected.get("optimal").get("hits").asDouble());

        Stream.of(Policy.values()).parallel().filter(Policy::isAlgorithm).forEach(policy -> {
            Totals total = replay.run(policy, settings).total();
            double ofOptimal = expected.get(policy.label()).get("ofOptimal").asDouble();
            if (policy == Policy.POOLED) {
                assertThat(total.hits() / optimal).as("pooled").isGreaterThan(ofOptimal - 0.002);
                assertThat(total.churn())
                        .isLessThan(expected.get("last").get("churn").asDouble());
            } else {
                var tolerance = within(policy == Policy.HPDT ? 0.005 : 0.001);
                assertThat(total.hits() / optimal).as(policy.label()).isCloseTo(ofOptimal, tolerance);
                assertThat(total.churn())
                        .as(policy.label())
                        .isCloseTo(expected.get(policy.label()).get("churn").asDouble(), tolerance);
            }
        });
    }

    @Test
    void read_realApacheLog_countsEveryServedGet() throws IOException {
        try (TraceReader reader = new TraceReader(ReadOptions.DEFAULT);
                InputStream in = Files.newInputStream(Shared.file("logs/combined-2015.log.gz"))) {
            reader.read("log", null, in);
            Reading reading = reader.finish();
            assertThat(reading.countedLines()).isEqualTo(9581);
            assertThat(reading.skippedLines()).isZero();
            assertThat(reading.trace().slots()).isEqualTo(4);
        }
    }
}
