package io.lowtide.web;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.support.Http;
import io.lowtide.support.RunningService;
import java.util.Arrays;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.MediaType;
import tools.jackson.databind.json.JsonMapper;

class TriggersControllerTest {
    private static final String QUERY = "?base=https://www.example.com&cdnId=AS64496:1";

    private static RunningService service;

    private final Http http = service.http();
    private final String node = "/nodes/" + UUID.randomUUID();
    private final String triggers = node + "/cache-plan/triggers";

    @BeforeAll
    static void startService() {
        service = RunningService.inProcess();
    }

    @AfterAll
    static void stopService() {
        service.close();
    }

    /** Plans the contents, the shortest id first. */
    private void plan(String... contents) {
        http.put(node, Map.of("capacity", contents.length, "group", node.substring(7)))
                .expect(201);
        var rows = Arrays.stream(contents)
                .map(id -> Map.of("content", id, "demand", 1000 / id.length()))
                .toList();
        http.post(node + "/observations", Map.of("slot", 1, "observations", rows))
                .expect(200);
    }

    private void hold(String... contents) {
        http.put(node + "/inventory", Map.of("contents", contents)).expect(200);
    }

    @Test
    void triggers_planDiffersFromWhatIsHeld_givesAPurgeThenAPreposition() {
        plan("/z", "/kept", "/a/long/one");
        hold("/kept", "/old");

        assertThat(http.get(triggers + QUERY).expect(200).json())
                .isEqualTo(JsonMapper.shared().readTree("""
                        [{"trigger": {"type": "purge", "content.urls": ["https://www.example.com/old"]},
                          "cdn-path": ["AS64496:1"]},
                         {"trigger": {"type": "preposition",
                                      "content.urls": ["https://www.example.com/z", "https://www.example.com/a/long/one"]},
                          "cdn-path": ["AS64496:1"]}]
                        """));
        Http.Answer one = http.get(triggers + QUERY + "&type=purge").expect(200);
        assertThat(one.json()).isEqualTo(http.get(triggers + QUERY).json().get(0));
        assertThat(MediaType.parseMediaType(one.header("Content-Type")))
                .isEqualTo(MediaType.parseMediaType("application/cdni; ptype=ci-trigger-command"));
    }

    @Test
    void triggers_nothingToDoOrNoUrlToDoItTo_givesNoCommand() {
        plan("/a", "/x/../a");
        hold("/a");

        Http.Answer all = http.get(triggers + QUERY).expect(200);

        assertThat(all.text()).isEqualTo("[]");
        assertThat(all.header(TriggersController.SKIPPED)).isEqualTo("1");
        http.get(triggers + QUERY + "&type=purge").expect(204);
        http.get(triggers + QUERY + "&type=preposition").expect(204);
    }

    @ParameterizedTest
    @CsvSource({
        "?cdnId=AS1:0, base is missing",
        "?cdnId=AS1:0&base=www.example.com, base is 'www.example.com'",
        "?base=https://www.example.com, cdnId is missing",
        "?base=https://www.example.com&cdnId=64496, AS64496:1",
        QUERY + "&type=invalidate, purge or preposition"
    })
    void triggers_wrongParameter_isRefusedByName(String query, String detail) {
        plan("/a");

        assertThat(http.get(triggers + query).expect(422).json().get("detail").asString())
                .contains(detail);
    }

    @ParameterizedTest
    @CsvSource({
        "/a%20b?c=/../d, https://example.com/site/a%20b?c=/../d",
        "/é 100%#1, https://example.com/site/%C3%A9%20100%25%231",
        "video-7, https://example.com/site/video-7",
        "@example.org/a, https://example.com/site/@example.org/a",
        "http://example.com/site/a, https://example.com/site/a",
        "https://example.com/sites/a,",
        "https://example.org/site/a,",
        "/../a,",
        "/a/%2E%2e,",
        "/a\\..\\b,"
    })
    void url_anyId_isUnderTheBaseOrLeftOut(String id, String url) {
        assertThat(new TriggerCommands("https://example.com/site/", "AS1:0").url(id))
                .isEqualTo(url);
    }
}
