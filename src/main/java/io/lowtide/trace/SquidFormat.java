package io.lowtide.trace;

import org.jspecify.annotations.Nullable;

/**
 * The native format of Squid and Traffic Server: {@code time elapsed client result/status bytes method URL ...}.
 * Its bytes include the response's headers.
 */
final class SquidFormat {
    private static final int FIELDS = 7;
    private static final String RANGE = "Content-Range: ";

    private SquidFormat() {}

    static @Nullable LogEntry read(byte[] line, int from, int to) {
        int[] starts = new int[FIELDS];
        int[] ends = new int[FIELDS];
        int at = from;
        for (int field = 0; field < FIELDS; field++) {
            starts[field] = Ascii.skipSpaces(line, at, to);
            at = Ascii.find(line, starts[field], to, ' ');
            ends[field] = at;
        }
        LogEntry entry = new LogEntry();
        entry.time = LogTime.parse(line, starts[0], ends[0]);
        entry.status = Ascii.number(line, Ascii.find(line, starts[3], ends[3], '/') + 1, ends[3]);
        entry.bytes = Ascii.count(line, starts[4], ends[4]);
        // More fields always follow, so a line that ends in its URL was cut there.
        if ((entry.time | entry.status | entry.bytes) < 0 || at == to) {
            return null;
        }
        entry.get = Ascii.is(line, starts[5], ends[5], "GET");
        entry.url(line, starts[6], ends[6]);
        // With log_mime_hdrs, the headers follow in brackets.
        if (Ascii.find(line, at, to, '[') < to) {
            String headers = Ascii.text(line, at, to).replace("%20", " ");
            entry.fill = headers.contains("User-Agent: " + LogParser.FILL_USER_AGENT);
            int range = Ascii.text(line, at, to).indexOf(RANGE);
            if (range >= 0) {
                entry.contentRange(line, at + range + RANGE.length(), to);
            }
        }
        return entry;
    }
}
