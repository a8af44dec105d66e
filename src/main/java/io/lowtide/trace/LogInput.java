package io.lowtide.trace;

import static io.lowtide.demand.InvalidInputException.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.demand.SlotCalendar;
import io.lowtide.demand.Values;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes one trace of access logs. Requests are spooled first, since later lines may give sizes and the slot length. */
final class LogInput implements Closeable {
    private final ReadOptions options;
    private final TraceRows rows = new TraceRows();
    private final RequestSpool spool = new RequestSpool();
    private final LongOpenHashSet minutes = new LongOpenHashSet();
    private final List<String> notes = new ArrayList<>();
    private long lastMinute = -1;
    private long lines;
    private long counted;
    private long unreadable;
    private long unsizedRanges;
    private @Nullable String firstUnreadable;
    private @Nullable String firstHost;
    private boolean severalHosts;

    LogInput(ReadOptions options) {
        this.options = options;
    }

    void read(String name, String node, InputStream in, char terminator) throws IOException {
        Log log = new Log(name, node);
        spool.startLog();
        try {
            Lines.forEach(in, terminator, log);
        } catch (IOException e) {
            if (log.parser.entries() == 0) {
                throw e;
            }
            notes.add(name + " is cut or damaged after line " + log.line + " (" + e.getMessage()
                    + "); the lines before that were read.");
        }
        lines += log.line;
        if (log.parser.entries() == 0 && log.firstUnreadable != null) {
            throw new UnreadableInputException("no line is readable; the first is " + log.firstUnreadable
                    + ". Tried CSV under a header with slot, content and demand; " + LogParser.FORMATS);
        }
    }

    private final class Log implements Lines.Visitor {
        final LogParser parser = new LogParser(options.rules());
        final String name;
        final String node;
        long line;

        @Nullable
        String firstUnreadable;

        Log(String name, String node) {
            this.name = name;
            this.node = node;
        }

        @Override
        public void line(byte[] buffer, int from, int to) {
            line++;
            LogParser.Outcome outcome = parser.parse(buffer, from, to);
            if (outcome == LogParser.Outcome.COUNTED) {
                count(parser.request(), node);
            } else if (outcome == LogParser.Outcome.UNREADABLE) {
                unreadable++;
                if (firstUnreadable == null) {
                    firstUnreadable = quote(new String(buffer, from, to - from, UTF_8));
                    sawUnreadable(name + " line " + line + ": " + firstUnreadable);
                }
            }
        }
    }

    private void sawUnreadable(String where) {
        firstUnreadable = firstUnreadable == null ? where : firstUnreadable;
    }

    private void count(Request request, String defaultNode) {
        String id = id(request);
        if (id.length() > Values.MAX_CONTENT_BYTES) {
            return;
        }
        int content = rows.content(id);
        rows.sawSize(content, request.objectSize());
        int node = rows.node(Objects.requireNonNullElse(request.node(), defaultNode));
        spool.add(request.epochSecond(), node, content, request.isRange() ? request.bytes() : RequestSpool.WHOLE);
        if (request.epochSecond() / 60 != lastMinute) {
            lastMinute = request.epochSecond() / 60;
            minutes.add(lastMinute);
        }
        counted++;
    }

    /** A cache keeps hosts apart. The first goes without a prefix, so that lines which name no host join it. */
    private String id(Request request) {
        String host = request.host();
        firstHost = firstHost == null ? host : firstHost;
        if (host == null || host.equals(firstHost)) {
            return request.content();
        }
        severalHosts = true;
        return "//" + host + request.content();
    }

    Reading finish() {
        if (counted == 0) {
            throw new InvalidInputException("no line counts, of " + lines + " read: demand is a GET answered 200, 206"
                    + " or 304 that is not a playlist or a fill, and that --include, --exclude and --host let through");
        }
        spool.flush();
        long[] active = minutes.toLongArray();
        Arrays.sort(active);
        SlotCalendar calendar = options.slotLength() == null
                ? SlotLengths.choose(active, options.timeZone())
                : SlotCalendar.of(options.slotLength(), options.timeZone());
        SlotClock clock = new SlotClock(calendar);
        spool.forEach((time, node, content, rangeBytes) -> {
            long size = rows.size(content);
            unsizedRanges += rangeBytes != RequestSpool.WHOLE && size == Values.UNKNOWN_SIZE ? 1 : 0;
            rows.add(clock.slotAt(time), node, content, weight(rangeBytes, size), Values.UNKNOWN_SIZE);
        });
        TraceRows.Built built = rows.build(slot -> slot, calendar, true);
        explain(calendar);
        return new Reading(built.trace().withOrder(new Logged(spool, built)), counted, unreadable, notes);
    }

    private void explain(SlotCalendar calendar) {
        if (unreadable > 0) {
            notes.add(String.format(
                    Locale.ROOT, "Unreadable lines skipped: %,d. The first is %s", unreadable, firstUnreadable));
        }
        if (options.slotLength() == null && !calendar.slotLength().equals("P1D")) {
            notes.add("The log is too short for daily plans, so slots are " + calendar.slotLength()
                    + ". For plans made each night, give it a week or more.");
        }
        if (unsizedRanges > 0) {
            notes.add(String.format(
                    Locale.ROOT,
                    "Range requests counted as whole ones, for want of the object's size: %,d. Log Content-Range"
                            + " (\"$sent_http_content_range\" in nginx) to have them weighed.",
                    unsizedRanges));
        }
        if (severalHosts) {
            notes.add("The log names several hosts, whose contents are kept apart; --host picks some.");
        }
    }

    private static double weight(long rangeBytes, long size) {
        return rangeBytes == RequestSpool.WHOLE ? 1 : Request.weigh(1, rangeBytes, size);
    }

    @Override
    public void close() throws IOException {
        spool.close();
    }

    private record Logged(RequestSpool spool, TraceRows.Built built) implements Requests {
        @Override
        public void forEach(Visitor visitor) {
            SlotClock clock = new SlotClock(built.trace().calendar());
            spool.forEach((time, node, number, rangeBytes) -> {
                int content = built.contents()[number];
                long size = built.trace().size(content);
                int slot = Arrays.binarySearch(built.slots(), clock.slotAt(time));
                visitor.request(built.nodes()[node], slot, content, weight(rangeBytes, size), size);
            });
        }
    }

    /** Asks the calendar only when the time may have reached another slot. */
    private static final class SlotClock {
        private final SlotCalendar calendar;
        private final int step;
        private long lastStep = -1;
        private long slot;

        SlotClock(SlotCalendar calendar) {
            this.calendar = calendar;
            this.step = calendar.seconds() % 60 == 0 ? 60 : 1;
        }

        long slotAt(long time) {
            if (time / step != lastStep) {
                lastStep = time / step;
                slot = calendar.slotAt(Instant.ofEpochSecond(lastStep * step));
            }
            return slot;
        }
    }
}
