package io.lowtide.trace;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The W3C extended format, as CloudFront and IIS write it: a {@code #Fields} line names the columns. */
final class W3cFormat {
    static final String DIRECTIVE = "#Fields:";

    private final String header;
    private final List<String> names;
    private final int[] starts;
    private final int[] ends;

    /** Where each field of a line stands; an absent one stands past the last column, and is empty. */
    private record Columns(
            int date,
            int time,
            int method,
            int url,
            int query,
            int status,
            int bytes,
            int length,
            int range,
            int agent,
            int host,
            int node) {}

    private final Columns at;

    W3cFormat(String header) {
        this.header = header;
        names = List.of(header.substring(DIRECTIVE.length())
                .strip()
                .toLowerCase(Locale.ROOT)
                .split("\\s+", -1));
        starts = new int[names.size() + 1];
        ends = new int[names.size() + 1];
        at = new Columns(
                column("date"),
                column("time", "timestamp", "timestamp(ms)"),
                column("cs-method"),
                column("cs-uri-stem", "cs-uri"),
                names.contains("cs-uri-stem") ? column("cs-uri-query") : names.size(),
                column("sc-status"),
                column("sc-bytes", "bytes"),
                column("sc-content-len", "sc(content-length)"),
                column("sc(content-range)"),
                column("cs(user-agent)"),
                column("x-host-header", "cs-host", "cs(host)"),
                column("x-edge-location"));
    }

    String header() {
        return header;
    }

    private int column(String... spellings) {
        for (String spelling : spellings) {
            if (names.contains(spelling)) {
                return names.indexOf(spelling);
            }
        }
        return names.size();
    }

    @Nullable
    LogEntry read(byte[] line, int from, int to) {
        if (at.url == names.size() || !split(line, from, to)) {
            return null;
        }
        LogEntry entry = new LogEntry();
        entry.time =
                LogTime.at(LogTime.isoDay(line, starts[at.date], ends[at.date]), line, starts[at.time], ends[at.time]);
        if (entry.time == LogTime.INVALID) {
            entry.time = LogTime.parse(line, starts[at.time], ends[at.time]);
        }
        entry.status = Ascii.count(line, starts[at.status], ends[at.status]);
        if ((entry.time | entry.status) < 0) {
            return null;
        }
        entry.get = at.method == names.size() || Ascii.is(line, starts[at.method], ends[at.method], "GET");
        entry.bytes = Ascii.count(line, starts[at.bytes], ends[at.bytes]);
        entry.contentLength = Ascii.number(line, starts[at.length], ends[at.length]);
        entry.contentRange(line, starts[at.range], ends[at.range]);
        entry.fill = Ascii.startsWith(line, starts[at.agent], ends[at.agent], LogParser.FILL_USER_AGENT);
        if (has(line, at.host)) {
            entry.host(text(line, at.host));
        }
        entry.url(line, starts[at.url], ends[at.url]);
        if (has(line, at.query)) {
            entry.target += "?" + text(line, at.query);
        }
        if (has(line, at.node)) {
            entry.node = text(line, at.node);
            // CloudFront percent-encodes a URL once more when it logs it.
            entry.target = entry.target.replace("%25", "%");
        }
        return entry;
    }

    /** Whether the line has every column. Tabs separate them if there are any, else spaces. */
    private boolean split(byte[] line, int from, int to) {
        char separator = Ascii.find(line, from, to, '\t') < to ? '\t' : ' ';
        int next = from;
        for (int column = 0; column < names.size(); column++) {
            int start = Ascii.skipSpaces(line, next, to);
            if (start > to) {
                return false;
            }
            boolean quoted = separator == ' ' && start < to && line[start] == '"';
            int end = Ascii.find(line, quoted ? start + 1 : start, to, quoted ? '"' : separator);
            while (quoted && end + 1 < to && line[end + 1] == '"') {
                end = Ascii.find(line, end + 2, to, '"');
            }
            starts[column] = quoted ? start + 1 : start;
            ends[column] = end;
            next = end + (quoted ? 2 : 1);
        }
        return true;
    }

    private boolean has(byte[] line, int column) {
        return starts[column] < ends[column] && !Ascii.is(line, starts[column], ends[column], "-");
    }

    private String text(byte[] line, int column) {
        return LogEntry.escaped(line, starts[column], ends[column]);
    }
}
