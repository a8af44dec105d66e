package io.lowtide.web;

import static io.lowtide.web.Api.API;
import static io.lowtide.web.Api.contents;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.support.Shared;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Runs that were computed with 60 digits. */
class VectorsApiTest {
    @ParameterizedTest
    @ValueSource(strings = {"rpuc-small", "rpuc-millions", "hpdt-xi-10", "hpdt-xi-1.05"})
    void steps_overHttp_matchTheReference(String name) {
        JsonNode run = JsonMapper.shared().readTree(Shared.file("vectors/" + name + ".json"));
        String node = API.node(run.get("settings").toString());
        for (JsonNode step : run.get("steps")) {
            JsonNode plan = API.send(
                            "PUT",
                            node + "/candidates",
                            Map.of("slot", step.get("slot"), "candidates", step.get("candidates")))
                    .expect(200)
                    .json();
            assertThat(contents(plan)).isEqualTo(step.get("plan").findValuesAsString("content"));
            assertClose(plan.findValues("predictedDemand"), step.get("plan").findValues("predictedDemand"));
            assertClose(plan.findValues("score"), step.get("plan").findValues("score"));

            API.post(node, Map.of("slot", step.get("slot"), "observations", step.get("observations")))
                    .expect(200);
            assertClose(
                    API.read(node + "/model").get("theta").valueStream().toList(),
                    step.get("theta").valueStream().toList());
        }
    }

    private static void assertClose(List<JsonNode> actual, List<JsonNode> expected) {
        assertThat(actual)
                .isNotEmpty()
                .zipSatisfy(
                        expected,
                        (found, wanted) -> assertThat(found.asDouble())
                                .isCloseTo(wanted.asDouble(), within(1e-9 * Math.max(1, Math.abs(wanted.asDouble())))));
    }
}
