package io.lowtide.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.json.JsonFactory;

/** One JSON object a line, with keys named after nginx's variables or their usual short forms. */
final class JsonFormat {
    private enum Field {
        TIME("time_iso8601", "time_local", "msec", "@timestamp", "timestamp", "time", "ts"),
        REQUEST("request", "request_line"),
        METHOD("request_method", "method", "verb"),
        WHOLE_URL("request_uri", "url"),
        PATH("uri", "path"),
        QUERY("args", "query_string", "query"),
        STATUS("status", "status_code", "response_status", "response"),
        BYTES("body_bytes_sent", "body_bytes", "bytes_sent", "bytes", "size"),
        LENGTH("sent_http_content_length"),
        RANGE("sent_http_content_range", "content_range"),
        AGENT("http_user_agent", "user_agent", "useragent", "agent", "ua"),
        HOST("host", "http_host", "vhost"),
        NODE("node");

        private final String spellings;

        Field(String... spellings) {
            this.spellings = String.join(" ", spellings);
        }
    }

    /** Of two keys for one field, the lower rank stands. */
    private record Key(Field field, int rank) {}

    @SuppressWarnings("ArrayRecordComponent")
    private record Value(byte[] text, int rank) {}

    private static final JsonFactory JSON = new JsonFactory();
    private static final Map<String, Key> KEYS = new HashMap<>();
    private static final byte[] ABSENT = new byte[0];

    static {
        for (Field field : Field.values()) {
            for (String spelling : field.spellings.split(" ", -1)) {
                KEYS.put(spelling, new Key(field, KEYS.size()));
            }
        }
    }

    private final Map<Field, Value> values = new EnumMap<>(Field.class);

    private JsonFormat() {}

    static @Nullable LogEntry read(byte[] line, int from, int to) {
        // Decoding first lets a line pass in which nginx left a client's bytes that are not UTF-8.
        String text = new String(line, from, to - from, UTF_8);
        JsonFormat object = new JsonFormat();
        try (JsonParser parser = JSON.createParser(ObjectReadContext.empty(), text)) {
            parser.nextToken();
            for (String name = parser.nextName(); name != null; name = parser.nextName()) {
                object.take(KEYS.get(name.toLowerCase(Locale.ROOT)), parser);
            }
        } catch (JacksonException e) {
            return null;
        }
        return object.entry();
    }

    private void take(@Nullable Key key, JsonParser parser) {
        JsonToken token = parser.nextToken();
        parser.skipChildren();
        if (key != null && token != null && token.isScalarValue() && token != JsonToken.VALUE_NULL) {
            Value held = values.get(key.field());
            String text = parser.getString();
            if ((held == null || key.rank() < held.rank()) && !text.isEmpty() && !text.equals("-")) {
                values.put(key.field(), new Value(text.getBytes(UTF_8), key.rank()));
            }
        }
    }

    private @Nullable LogEntry entry() {
        LogEntry entry = new LogEntry();
        entry.time = LogTime.parse(get(Field.TIME), 0, get(Field.TIME).length);
        entry.status = number(Field.STATUS);
        if ((entry.time | entry.status) < 0) {
            return null;
        }
        entry.bytes = number(Field.BYTES);
        entry.contentLength = number(Field.LENGTH);
        entry.contentRange(get(Field.RANGE), 0, get(Field.RANGE).length);
        entry.fill = Ascii.startsWith(get(Field.AGENT), 0, get(Field.AGENT).length, LogParser.FILL_USER_AGENT);
        entry.node = values.containsKey(Field.NODE) ? text(Field.NODE) : null;
        entry.host(text(Field.HOST));

        byte[] request = get(Field.REQUEST);
        if (Ascii.find(request, 0, request.length, ' ') < request.length) {
            entry.requestLine(request, 0, request.length);
            return entry;
        }
        Field source = values.containsKey(Field.WHOLE_URL)
                ? Field.WHOLE_URL
                : values.containsKey(Field.PATH) ? Field.PATH : Field.REQUEST;
        entry.url(get(source), 0, get(source).length);
        if (source == Field.PATH && values.containsKey(Field.QUERY) && !entry.target.contains("?")) {
            entry.target += "?" + text(Field.QUERY);
        }
        entry.get = !values.containsKey(Field.METHOD) || text(Field.METHOD).equals("GET");
        return entry.target.isEmpty() && entry.status == 200 ? null : entry;
    }

    private byte[] get(Field field) {
        Value value = values.get(field);
        return value == null ? ABSENT : value.text();
    }

    private long number(Field field) {
        byte[] text = get(field);
        // Some log shippers write 200 as 200.0.
        boolean pointZero = text.length > 2 && Ascii.is(text, text.length - 2, text.length, ".0");
        return Ascii.number(text, 0, text.length - (pointZero ? 2 : 0));
    }

    private String text(Field field) {
        return LogEntry.escaped(get(field), 0, get(field).length);
    }
}
