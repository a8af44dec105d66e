package io.lowtide.trace;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.demand.Demand;
import io.lowtide.demand.InvalidInputException;
import io.lowtide.demand.Values;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Seeded mutations of valid input. For a long run, set {@code -Dfuzz.scale=100} and another {@code -Dfuzz.seed}. */
class ParserFuzzTest {
    private static final int SCALE = Integer.getInteger("fuzz.scale", 1);
    private static final List<String> TOKENS = List.of(
            "\"",
            "\\",
            "\\x",
            " ",
            "\t",
            "\n",
            "\r",
            ",",
            ";",
            ".",
            "-",
            "/",
            ":",
            "[",
            "]",
            "{",
            "}",
            "\0",
            "?",
            "e",
            "://",
            "@",
            "206",
            "bytes 0-1/",
            "1e308",
            "9999",
            "99999999999999999999",
            "\u00ff",
            "\u00c2\u00a0");
    private static final List<String> TRACES = List.of(
            "slot,content,note,demand\n1,/é,é,5\n2,/b,-,7\n",
            "slot,node,content,demand,size\n1,a,/x,5,100\n1,b,/y,1500,\n2,a,/x,7,100\r\n2,a,/z,0,3\n",
            "Title\ndate;content;demand\n13.01.2026 10:00;\"a;b\";1.234,5\n14 Jan 2026 1:00 PM;c;2\n",
            "slot,content,demand\n2026-03-01T10:00:00+01:00,a,\"1,234\"\n03/14/26,b,1e3\n");

    private final Random random = new Random(Long.getLong("fuzz.seed", 1));

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private byte[] mutate(byte[] valid) {
        StringBuilder text = new StringBuilder(new String(valid, ISO_8859_1));
        for (int edits = 1 + random.nextInt(3); edits > 0 && !text.isEmpty(); edits--) {
            int at = random.nextInt(text.length());
            int end = Math.min(text.length(), at + random.nextInt(8));
            switch (random.nextInt(6)) {
                case 0 -> text.setCharAt(at, (char) random.nextInt(256));
                case 1 -> text.delete(at, end);
                case 2 -> text.setLength(at);
                case 3 -> text.insert(at, text.substring(at, end));
                case 4 -> text.replace(at, end, any(TOKENS));
                default -> text.insert(at, any(TOKENS));
            }
        }
        return text.toString().getBytes(ISO_8859_1);
    }

    @Test
    void parse_mutatedLogLines_neverThrowsAndGivesValidRequests() {
        List<String> samples = LogParserTest.formats();
        int counted = 0;
        for (int run = 0; run < 40_000 * SCALE; run++) {
            LogParser parser = new LogParser(LogRules.DEFAULT);
            String valid = random.nextBoolean() ? any(samples) : any(samples).replace("200", "206");
            for (String text : new String(mutate(valid.getBytes(UTF_8)), ISO_8859_1).split("\n", -1)) {
                byte[] line = text.getBytes(ISO_8859_1);
                if (parser.parse(line, 0, line.length) == LogParser.Outcome.COUNTED) {
                    Request request = parser.request();
                    SlotTally tally = new SlotTally();
                    tally.add(request);
                    assertThat(tally.demand().total()).as(text).isBetween(0.0, 1.0);
                    assertThat(request.content()).as(text).matches("/[!-~]*");
                    assertThat(request.epochSecond()).as(text).isBetween(0L, 253_402_300_799L);
                    counted++;
                }
            }
        }
        assertThat(counted).isGreaterThan(4000);
    }

    @Test
    void read_mutatedReports_givesValidDemandOrARefusal() throws IOException {
        List<String> samples = List.of(
                "content,demand,size\n/a,1.5,100\n\"/b,\"\"c\",2e3,\n",
                "/a;1.234,5;2.500\n/b;3\n",
                "a, \"1,234\"\nb, 2\n");
        int accepted = 0;
        for (int run = 0; run < 5000 * SCALE; run++) {
            byte[] body = mutate(any(samples).getBytes(UTF_8));
            try {
                Demand demand = CsvReport.read(new ByteArrayInputStream(body), null, 100);
                assertThat(Arrays.stream(demand.amounts())).allMatch(d -> d >= 0 && d <= 3 * Values.MAX_MAGNITUDE);
                accepted++;
            } catch (InvalidInputException refusal) {
                assertThat(refusal.getMessage()).doesNotContain("Exception").doesNotContainPattern("\\p{Cntrl}");
            }
        }
        assertThat(accepted).isGreaterThan(500);
    }

    /** Naming the encoding turns the fast path off. */
    @Test
    void read_mutatedTraces_givesTheSameOnTheFastPathAsOffIt() throws IOException {
        ReadOptions slow = new ReadOptions(LogRules.DEFAULT, null, "UTC", new ReadOptions.Spelling(UTF_8, null, null));
        int accepted = 0;
        for (int run = 0; run < 1000 * SCALE; run++) {
            byte[] file = mutate(any(TRACES).getBytes(UTF_8));
            List<String> rows = rowsOrNone(ReadOptions.DEFAULT, file);
            assertThat(rows).as(new String(file, UTF_8)).isEqualTo(rowsOrNone(slow, file));
            accepted += rows.isEmpty() ? 0 : 1;
        }
        assertThat(accepted).isGreaterThan(50);
    }

    @Test
    void read_damagedArchives_givesTheTraceOrARefusal() throws IOException {
        String trace = TRACES.get(0);
        List<String> clean = rowsOrNone(ReadOptions.DEFAULT, trace.getBytes(UTF_8));
        List<byte[]> archives = List.of(TraceReaderTest.gzip(trace), TraceReaderTest.zstd(trace));
        for (int run = 0; run < 500 * SCALE; run++) {
            assertThat(rowsOrNone(ReadOptions.DEFAULT, mutate(any(archives)))).isIn(clean, List.of());
        }
    }

    private static List<String> rowsOrNone(ReadOptions options, byte[] file) throws IOException {
        try (TraceReader reader = new TraceReader(options)) {
            reader.read("input", null, new ByteArrayInputStream(file));
            return TraceReaderTest.rows(reader.finish().trace());
        } catch (InvalidInputException refusal) {
            return List.of();
        }
    }
}
