package io.lowtide.web;

import static io.lowtide.web.Api.contents;
import static io.lowtide.web.Api.report;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.demand.Demand;
import io.lowtide.support.Http;
import io.lowtide.support.Programs;
import io.lowtide.support.ServiceProcess;
import io.lowtide.support.Shared;
import io.lowtide.trace.Trace;
import io.lowtide.trace.TraceReader;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The packaged service, on its embedded database, against the packaged {@code replay}. */
class TraceServiceIT {
    private static final List<String> ALGORITHMS = List.of("rpuc", "hpdt", "pooled");

    @Test
    void wikipedia_withARestartHalfWay_getsTheHitsOfReplay(@TempDir Path data) throws Exception {
        Path file = Shared.file("traces/wikipedia-people-country5-daily.csv.gz");
        Trace trace = TraceReader.read(file);
        Programs.Outcome replay = Programs.run(new ProcessBuilder(Programs.lowtide(
                List.of(),
                "replay",
                file.toString(),
                "--capacity",
                "20",
                "--policy",
                String.join(",", ALGORITHMS),
                "--format",
                "json")));
        JsonNode results = JsonMapper.shared().readTree(replay.out()).get("results");
        assertThat(results).hasSize(ALGORITHMS.size());

        try (ServiceProcess service = ServiceProcess.in(data).start()) {
            Http http = service.http();
            List<String> nodes = new ArrayList<>();
            for (String algorithm : ALGORITHMS) {
                for (String country : trace.nodes()) {
                    nodes.add("/nodes/" + algorithm + "-" + country);
                    http.put(nodes.get(nodes.size() - 1), Map.of("capacity", 20, "algorithm", algorithm))
                            .expect(201);
                }
            }
            Map<String, Double> hits = new HashMap<>();
            Map<String, List<String>> plans = new HashMap<>();
            for (int slot = 0; slot < trace.slots(); slot++) {
                if (slot == trace.slots() / 2) {
                    List<String> before = everything(http, nodes);
                    service.restart();
                    assertThat(everything(http, nodes)).isEqualTo(before);
                }
                for (int n = nodes.size() - 1; n >= 0; n--) {
                    Demand demand = trace.demand(n % trace.nodes().size(), slot);
                    for (String planned : plans.getOrDefault(nodes.get(n), List.of())) {
                        int at = demand.contents().indexOf(planned);
                        hits.merge(
                                ALGORITHMS.get(n / trace.nodes().size()),
                                at < 0 ? 0 : demand.amounts()[at],
                                Double::sum);
                    }
                    Object report = Map.of(
                            "slot", LocalDate.ofEpochDay(trace.slot(slot)).toString(), "observations", rows(demand));
                    plans.put(
                            nodes.get(n),
                            contents(http.post(nodes.get(n) + "/observations", report)
                                    .expect(200)
                                    .json()));
                }
            }
            for (JsonNode result : results) {
                String algorithm = result.get("policy").asString();
                double accounted = nodes.stream()
                        .filter(node -> node.startsWith("/nodes/" + algorithm))
                        .mapToDouble(node -> http.get(node + "/stats")
                                .json()
                                .at("/total/hits")
                                .asDouble())
                        .sum();
                assertThat(hits.get(algorithm))
                        .as(algorithm)
                        .isEqualTo(result.get("hits").asDouble())
                        .isEqualTo(accounted);
            }
        }
    }

    private static List<Map<String, Object>> rows(Demand demand) {
        return IntStream.range(0, demand.size())
                .mapToObj(
                        i -> Map.<String, Object>of("content", demand.contents().get(i), "demand", demand.amounts()[i]))
                .toList();
    }

    /** Doubles are written with all their digits, so equal text is equal bits. */
    private static List<String> everything(Http http, List<String> nodes) {
        return nodes.stream()
                .flatMap(node -> List.of("", "/model", "/cache-plan", "/stats").stream()
                        .map(route -> http.get(node + route).expect(200).text()))
                .toList();
    }
}
