package io.lowtide.trace;

import org.jspecify.annotations.Nullable;

/**
 * The common and combined formats of nginx, Apache, varnishncsa, Squid and Traffic Server:
 * {@code ... [time] "request" status bytes ...}, with any fields before and after.
 */
final class CombinedFormat {
    private static final int MAX_TIME_BYTES = 40;

    private CombinedFormat() {}

    static @Nullable LogEntry read(byte[] line, int from, int to) {
        LogEntry entry = new LogEntry();
        int close = from;
        // An IPv6 client or a syslog tag may put other brackets first.
        for (int open = from - 1; entry.time == LogTime.INVALID; ) {
            open = Ascii.find(line, open + 1, to, '[');
            if (open == to) {
                return null;
            }
            close = Ascii.find(line, open, Math.min(to, open + MAX_TIME_BYTES), ']');
            entry.time = LogTime.parse(line, open + 1, close);
        }
        int request = Ascii.find(line, close, to, '"') + 1;
        // The request may hold quotes itself, so its end is the first one that a status follows.
        int quote = Ascii.find(line, request, to, '"');
        while (quote < to && !statusFollows(line, quote, to)) {
            quote = Ascii.find(line, quote + 1, to, '"');
        }
        if (quote == to) {
            return null;
        }
        int end = Ascii.find(line, quote + 6, to, ' ');
        entry.status = Ascii.number(line, quote + 2, quote + 5);
        entry.bytes = Ascii.count(line, quote + 6, end);
        if (entry.bytes < 0) {
            return null;
        }
        entry.requestLine(line, request, quote);
        trailingFields(line, end, to, entry);
        return entry;
    }

    private static boolean statusFollows(byte[] line, int quote, int to) {
        if (quote + 6 >= to
                || line[quote + 1] != ' '
                || line[quote + 5] != ' '
                || Ascii.number(line, quote + 2, quote + 5) < 0) {
            return false;
        }
        int backslashes = 0;
        while (line[quote - 1 - backslashes] == '\\') {
            backslashes++;
        }
        return backslashes % 2 == 0;
    }

    /** Knows the User-Agent and a Content-Range by their values, since their places differ from site to site. */
    private static void trailingFields(byte[] line, int from, int to, LogEntry entry) {
        for (int at = Ascii.find(line, from, to, '"'); at < to; at = Ascii.find(line, at + 1, to, '"')) {
            entry.fill |= Ascii.startsWith(line, at + 1, to, LogParser.FILL_USER_AGENT);
        }
        if (entry.status == 206) {
            for (int at = Ascii.find(line, from, to, 'b'); at < to; at = Ascii.find(line, at + 1, to, 'b')) {
                if (Ascii.startsWith(line, at, to, "bytes ")) {
                    entry.contentRange(line, at, Ascii.find(line, at + "bytes ".length(), to, ' '));
                }
            }
        }
    }
}
