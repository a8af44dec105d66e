package io.lowtide.trace;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import it.unimi.dsi.fastutil.longs.LongArrays;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * The requests of several logs, merged by time, with each log's own order kept. It is an external merge sort on a
 * temporary file, so memory does not grow with the lines.
 *
 * <p>Requests are sorted by a clock that follows each log's times but never runs backwards, unless a line is over an
 * hour behind it: then another log has started, or the line before had a wrong time.
 */
final class RequestSpool implements Closeable {
    /** The value of {@code rangeBytes} for a request that is not a range. */
    static final long WHOLE = -1;

    interface Visitor {
        void request(long time, int node, int content, long rangeBytes);
    }

    private static final int INDEX_BITS = 18;
    private static final int LAG_BITS = 12;
    private static final int MAX_LAG = 3600;
    private static final int FIELDS = 3;
    private static final int RECORD_BYTES = FIELDS * Long.BYTES;
    private static final int RECORDS_PER_READ = 2048;

    private record Run(int number, long firstClock, long position, int records) {}

    private final int runRecords;
    private final List<Run> runs = new ArrayList<>();
    private long[] pending = new long[0];
    private int pendingRecords;
    private long clock = Long.MIN_VALUE;
    private long written;
    private @Nullable FileChannel file;

    RequestSpool() {
        this(1 << INDEX_BITS);
    }

    RequestSpool(int runRecords) {
        this.runRecords = runRecords;
    }

    void startLog() {
        clock = Long.MIN_VALUE;
    }

    void add(long time, int node, int content, long rangeBytes) {
        if (pendingRecords == runRecords) {
            flush();
        }
        clock = time > clock || clock - time > MAX_LAG ? time : clock;
        int at = FIELDS * pendingRecords++;
        pending = LongArrays.grow(pending, at + FIELDS);
        pending[at] = clock << LAG_BITS | (clock - time);
        pending[at + 1] = (long) node << Integer.SIZE | content;
        pending[at + 2] = rangeBytes;
    }

    /** Sorts what is pending and writes it as a run. Call it once more after the last request. */
    void flush() {
        if (pendingRecords == 0) {
            return;
        }
        long[] order = new long[pendingRecords];
        for (int i = 0; i < order.length; i++) {
            order[i] = pending[FIELDS * i] >> LAG_BITS << INDEX_BITS | i;
        }
        Arrays.sort(order);
        long[] sorted = new long[FIELDS * order.length];
        for (int i = 0; i < order.length; i++) {
            System.arraycopy(pending, FIELDS * (int) (order[i] % (1 << INDEX_BITS)), sorted, FIELDS * i, FIELDS);
        }
        ByteBuffer bytes = ByteBuffer.allocate(order.length * RECORD_BYTES);
        bytes.asLongBuffer().put(sorted);
        runs.add(new Run(runs.size(), order[0] >> INDEX_BITS, written, order.length));
        try {
            while (bytes.hasRemaining()) {
                written += file().write(bytes, written);
            }
        } catch (IOException e) {
            throw failure(e);
        }
        pendingRecords = 0;
    }

    private FileChannel file() throws IOException {
        if (file == null) {
            file = FileChannel.open(Files.createTempFile("lowtide", ".requests"), READ, WRITE, DELETE_ON_CLOSE);
        }
        return file;
    }

    /** Several threads may do this at once. */
    void forEach(Visitor visitor) {
        PriorityQueue<Cursor> cursors = new PriorityQueue<>();
        runs.forEach(run -> cursors.add(new Cursor(run)));
        for (Cursor cursor = cursors.poll(); cursor != null; cursor = cursors.poll()) {
            Cursor rival = cursors.peek();
            boolean more;
            do {
                more = cursor.visit(visitor);
            } while (more && (rival == null || cursor.compareTo(rival) < 0));
            if (more) {
                cursors.add(cursor);
            }
        }
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    private static UncheckedIOException failure(IOException e) {
        return new UncheckedIOException(
                "cannot keep the requests in " + System.getProperty("java.io.tmpdir") + " (" + e.getMessage()
                        + "); make room there, or run java with -Djava.io.tmpdir=DIR",
                e);
    }

    /** A place in one run. It takes a buffer only when the merge reaches it. */
    private final class Cursor implements Comparable<Cursor> {
        private final Run run;
        private long[] records = LongArrays.EMPTY_ARRAY;
        private int at;
        private int visited;
        private long next;

        Cursor(Run run) {
            this.run = run;
            this.next = run.firstClock();
        }

        /** Visits one request, and says whether there is another. */
        boolean visit(Visitor visitor) {
            if (visited == 0) {
                fill();
            }
            long who = records[at + 1];
            visitor.request(
                    next - records[at] % (1 << LAG_BITS), (int) (who >> Integer.SIZE), (int) who, records[at + 2]);
            if (++visited == run.records()) {
                return false;
            }
            at += FIELDS;
            if (at == records.length) {
                fill();
            }
            next = records[at] >> LAG_BITS;
            return true;
        }

        private void fill() {
            ByteBuffer bytes = ByteBuffer.allocate(Math.min(RECORDS_PER_READ, run.records() - visited) * RECORD_BYTES);
            try {
                while (bytes.hasRemaining()) {
                    if (file().read(bytes, run.position() + (long) visited * RECORD_BYTES + bytes.position()) < 0) {
                        throw new EOFException("the file was cut");
                    }
                }
            } catch (IOException e) {
                throw failure(e);
            }
            records = new long[bytes.capacity() / Long.BYTES];
            bytes.flip().asLongBuffer().get(records);
            at = 0;
        }

        @Override
        public int compareTo(Cursor other) {
            return next != other.next ? Long.compare(next, other.next) : run.number() - other.run.number();
        }
    }
}
