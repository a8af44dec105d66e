package io.lowtide.web;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.support.Http;
import io.lowtide.support.Http.Answer;
import io.lowtide.support.RunningService;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;

/** A client of one service that the API's tests share. Every answer is held against the OpenAPI document. */
record Api(Http http) {
    static final RunningService.InProcess SERVICE = RunningService.inProcess();
    static final Contract CONTRACT =
            new Contract(SERVICE.http().get("/v3/api-docs").expect(200).json());
    static final Api API = new Api(SERVICE.http());

    private static final AtomicInteger NAMES = new AtomicInteger();

    static String freshName() {
        return "n" + NAMES.incrementAndGet();
    }

    /** Single quotes stand for double ones. */
    static String json(String text) {
        return text.replace('\'', '"');
    }

    /** Rows of {@code id:demand[:size]}. */
    static Map<String, Object> report(Object slot, String... rows) {
        List<Map<String, Object>> observations = new ArrayList<>();
        for (String row : rows) {
            String[] parts = row.split(":", -1);
            observations.add(
                    parts.length == 2
                            ? Map.of("content", parts[0], "demand", Double.valueOf(parts[1]))
                            : Map.of(
                                    "content",
                                    parts[0],
                                    "demand",
                                    Double.valueOf(parts[1]),
                                    "size",
                                    Long.valueOf(parts[2])));
        }
        return Map.of("slot", slot, "observations", observations);
    }

    static List<String> contents(JsonNode plan) {
        return plan.get("contents")
                .valueStream()
                .map(entry -> entry.get("content").asString())
                .toList();
    }

    static List<String> ids(JsonNode plan, String list) {
        return plan.get(list).valueStream().map(JsonNode::asString).toList();
    }

    static void assertRefused(Answer answer, int status, String... words) {
        assertThat(answer.expect(status).json().get("detail").asString()).contains(words);
    }

    Api header(String name, String value) {
        return new Api(http.header(name, value));
    }

    Answer send(String method, String path, Object body) {
        Answer answer = http.send(method, path, body);
        CONTRACT.check(method, path, answer);
        return answer;
    }

    Answer get(String path) {
        return send("GET", path, null);
    }

    JsonNode read(String path) {
        return get(path).expect(200).json();
    }

    Answer put(String path, String quoted) {
        return send("PUT", path, json(quoted));
    }

    /** Makes a node and gives its path. */
    String node(String settings) {
        String path = "/nodes/" + freshName();
        put(path, settings).expect(201);
        return path;
    }

    Answer post(String node, Object report) {
        return send("POST", node + "/observations", report);
    }

    JsonNode close(String node, Object slot, String... rows) {
        return post(node, report(slot, rows)).expect(200).json();
    }
}
