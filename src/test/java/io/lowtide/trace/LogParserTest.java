package io.lowtide.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.demand.Demand;
import io.lowtide.trace.LogParser.Outcome;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class LogParserTest {
    private static final long NOON = Instant.parse("2026-03-01T12:00:00Z").getEpochSecond();
    private static final String CLIENT = "192.0.2.1 - - [01/Mar/2026:12:00:00 +0000] ";

    /** One request in every format. */
    static List<String> formats() {
        return List.of(
                CLIENT + "\"GET /v/a.mp4?q=1 HTTP/1.1\" 200 500",
                CLIENT + "\"GET /v/a.mp4?q=1\" 200 500\r",
                "\uFEFF" + CLIENT + "\"GET /v/a.mp4?q=1 HTTP/2.0\" 200 500 \"-\" \"a \\\"b\\\" c\" rt=0.1 HIT",
                "site:443 [2001:db8::1] - Ann Lee [01/Mar/2026:06:30:00 -0530] \"GET /v/a.mp4?q=1 HTTP/1.1\" 200 500",
                "edge nginx[7]: 192.0.2.1 - - [2026-03-01T13:00:00+01:00] \"GET /v/a.mp4?q=1 HTTP/1.1\" 200 500",
                CLIENT + "\"GET http://cdn.example:8080/v/a.mp4?q=1 HTTP/1.1\" 200 500 \"-\" \"curl\"",
                "1772366400.123     87 192.0.2.1 TCP_MISS/200 500 GET http://cdn.example/v/a.mp4?q=1 - DIRECT/o video/mp4",
                "{\"time_iso8601\":\"2026-03-01T12:00:00+00:00\",\"request\":\"GET /v/a.mp4?q=1 HTTP/1.1\","
                        + "\"status\":\"200\",\"bytes_sent\":\"800\",\"body_bytes_sent\":\"500\"}",
                "{\"msec\":1772366400.5,\"geo\":{\"status\":1},\"method\":\"GET\",\"uri\":\"\\/v\\/a.mp4\","
                        + "\"args\":\"q=1\",\"status\":200,\"bytes\":500}",
                "{\"timestamp\":1772366400500,\"request_uri\":\"/v/a.mp4?q=1\",\"uri\":\"/x\",\"status\":200.0,\"size\":500}",
                "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes cs-method cs-uri-stem sc-status cs-uri-query\n"
                        + "2026-03-01\t12:00:00\tLAX1\t500\tGET\t/v/a.mp4\t200\tq=1",
                "#Fields: date time\n#Fields: sc-status cs(User-Agent) cs-uri time cs-method date sc-bytes\n"
                        + "200 \"a \"\"b\"\" c\" /v/a.mp4?q=1 12:00:00.250 GET 2026-03-01 500");
    }

    private static Outcome parse(LogParser parser, String lines) {
        Outcome outcome = null;
        for (String line : lines.split("\n", -1)) {
            byte[] padded = ("xx" + line + "99").getBytes(UTF_8);
            outcome = parser.parse(padded, 2, padded.length - 2);
        }
        return outcome;
    }

    private static Request request(LogRules rules, String lines) {
        LogParser parser = new LogParser(rules);
        return parse(parser, lines) == Outcome.COUNTED ? parser.request() : null;
    }

    private static Request request(String lines) {
        return request(LogRules.DEFAULT, lines);
    }

    private static String get(String url, String answer) {
        return CLIENT + "\"GET " + url + " HTTP/1.1\" " + answer;
    }

    @ParameterizedTest
    @MethodSource("formats")
    void parse_anyFormat_givesTheSameRequest(String lines) {
        assertThat(request(lines))
                .extracting(Request::epochSecond, Request::content, Request::status, Request::objectSize)
                .containsExactly(NOON, "/v/a.mp4?q=1", 200, 500L);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "# a comment",
                CLIENT + "\"\" 400 0 \"-\" \"-\"",
                CLIENT + "\"-\" 408 - \"-\" \"-\"",
                CLIENT + "\"\\x16\\x03\\x01\\x02\\x00\" 400 157",
                CLIENT + "\"CONNECT a.example:443 HTTP/1.1\" 200 10",
                CLIENT + "\"GET  HTTP/1.1\" 200 10",
                CLIENT + "\"HEAD /a HTTP/1.1\" 200 0",
                CLIENT + "\"GET /a HTTP/1.1\" 404 10",
                CLIENT + "\"GET /a\\\" 200 5 HTTP/1.1\" 404 10",
                CLIENT + "\"GET /live/index.M3U8?t=1 HTTP/1.1\" 200 10",
                "1772366400.123 5 192.0.2.1 TCP_TUNNEL/200 500 CONNECT a.example:443 - HIER_DIRECT/o -",
                "{\"time\":\"2026-03-01T12:00:00Z\",\"request\":\"\",\"status\":400}"
            })
    void parse_notDemand_isIgnored(String line) {
        assertThat(parse(new LogParser(LogRules.DEFAULT), line)).isEqualTo(Outcome.IGNORED);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "hello",
                CLIENT + "\"GET /a HT",
                CLIENT + "\"GET /a HTTP/1.1\" 200",
                CLIENT + "\"GET /a HTTP/1.1\" 200 99999999999999999999999",
                "192.0.2.1 - - [30/Feb/2026:12:00:00 +0000] \"GET /a HTTP/1.1\" 200 1",
                "1772366400.123 5 192.0.2.1 TCP_HIT/200 500 GET http://a.example/cu",
                "{\"time\":\"2026-03-01T12:00:00Z\",\"status\":200,\"uri\":\"/a",
                "{\"time\":\"2026-03-01T12:00:00Z\",\"status\":200}",
                "#Fields: date time cs-uri-stem sc-status sc-bytes\n2026-03-01 12:00:00 /a 200"
            })
    void parse_cutOrForeignLine_isUnreadable(String line) {
        assertThat(parse(new LogParser(LogRules.DEFAULT), line)).isEqualTo(Outcome.UNREADABLE);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                CLIENT + "\"GET /a HTTP/1.1\" 200 5 \"-\" \"lowtide-agent/0.1\"",
                "{\"ts\":1772366400,\"uri\":\"/a\",\"status\":200,\"http_user_agent\":\"lowtide-agent\"}",
                "#Fields: date time cs-uri sc-status cs(User-Agent)\n2026-03-01 12:00:00 /a 200 lowtide-agent/0.1",
                "1772366400.1 5 ::1 TCP_HIT/200 5 GET http://a/b - NONE/- - [User-Agent: lowtide-agent/0.1\\r\\n] []"
            })
    void parse_ownRequest_isAFill(String line) {
        assertThat(parse(new LogParser(LogRules.DEFAULT), line)).isEqualTo(Outcome.FILL);
    }

    @Test
    void parse_pastTheLimits_doesNotCount() {
        LogParser parser = new LogParser(LogRules.DEFAULT);
        assertThat(parse(parser, get("/" + "a".repeat(2047), "200 1"))).isEqualTo(Outcome.COUNTED);
        assertThat(parse(parser, get("/" + "a".repeat(2048), "200 1"))).isEqualTo(Outcome.IGNORED);
        assertThat(parse(parser, get("/a", "200 1 " + "x".repeat(LogParser.MAX_LINE_BYTES))))
                .isEqualTo(Outcome.UNREADABLE);
    }

    @Test
    void parse_escapesOfEachServer_giveOneId() {
        for (String url : List.of("/%C3%A9%20%22", "/\\xC3\\xA9 \\x22", "/\\xc3\\xa9 \\\"", "/é \"")) {
            assertThat(request(get(url, "200 1")).content()).isEqualTo("/%C3%A9%20%22");
        }
    }

    @Test
    void parse_cloudFront_namesTheNodeAndTakesTheSizeFromA200Only() {
        String header = "#Fields: date time x-edge-location sc-bytes cs-method cs-uri-stem sc-status sc-content-len\n";
        assertThat(request(header + "2026-03-01\t12:00:00\tLAX1-C1\t392\tGET\t/a%2520b\t200\t78"))
                .isEqualTo(new Request(NOON, "LAX1-C1", null, "/a%20b", 200, 392, 78));
        assertThat(request(header + "2026-03-01\t12:00:00\tLAX1\t392\tGET\t/a\t206\t78")
                        .objectSize())
                .isEqualTo(-1);
    }

    @Test
    void parse_range_takesTheSizeFromContentRangeOnly() {
        assertThat(request(get("/a", "206 100 \"-\" \"b\" \"bytes=0-99\"")).objectSize())
                .isEqualTo(-1);
        assertThat(request(get("/a", "206 100 \"-\" \"b\" \"bytes 0-99/*\"")).objectSize())
                .isEqualTo(-1);
        assertThat(request(get("/a", "206 100 \"-\" \"b\" \"bytes 0-99/4000\" 0.1"))
                        .objectSize())
                .isEqualTo(4000);
        assertThat(request("{\"ts\":1772366400,\"uri\":\"/a\",\"status\":206,\"content_range\":\"bytes 0-9/70\"}")
                        .objectSize())
                .isEqualTo(70);
    }

    @Test
    void parse_withRules_filtersPathsAndStripsParameters() {
        LogRules rules = new LogRules(
                List.of(Pattern.compile("^/v/")),
                List.of(Pattern.compile("\\.php$")),
                Set.of("a.example"),
                false,
                List.of("token", "X-Amz-*"),
                true);
        assertThat(request(rules, get("/v/a?token=1&tokens=2&x-amz-date=3", "200 1"))
                        .content())
                .isEqualTo("/v/a?tokens=2");
        assertThat(request(rules, get("http://A.example/v/a.m3u8?token=1", "304 -"))
                        .content())
                .isEqualTo("/v/a.m3u8");
        assertThat(request(rules, get("/w/a", "200 1"))).isNull();
        assertThat(request(rules, get("/v/a.php?x", "200 1"))).isNull();
        assertThat(request(rules, get("http://b.example/v/a", "200 1"))).isNull();
    }

    @Test
    void tally_oneDownloadInManyRanges_ranksBelowFiveWholeOnes() {
        SlotTally tally = new SlotTally();
        for (int i = 0; i < 2000; i++) {
            tally.add(request(get("/ranged", "206 500")));
        }
        for (int i = 0; i < 5; i++) {
            tally.add(request(get("/whole", "200 70")));
        }
        assertThat(tally.demand().sizes()).containsExactly(-1, 70);
        assertThat(tally.demand(id -> id.equals("/ranged") ? 1_000_000 : -1).amounts())
                .containsExactly(1, 5);

        SlotTally restored = new SlotTally();
        tally.counts().forEach(restored::add);
        restored.add(request(get("/ranged", "200 1000000")));
        Demand demand = restored.demand();
        assertThat(demand.amounts()).containsExactly(2, 5);
        assertThat(demand.sizes()).containsExactly(1_000_000, 70);
    }
}
