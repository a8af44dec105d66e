package io.lowtide.demand;

import it.unimi.dsi.fastutil.bytes.ByteArrays;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;

/** Content ids as they arrive: in any order, and perhaps repeated. */
public final class ContentRows {
    /** The limit for one list in a request. */
    public static final int REQUEST_BYTES = 64 << 20;

    private static final int KEY_BYTES = 4;
    private static final int SHORT_RUN = 8;

    private final int maxBytes;

    private byte[] utf8 = new byte[1024];
    private final IntArrayList offsets = IntArrayList.of(0);

    public ContentRows() {
        this(Integer.MAX_VALUE - 2 * Values.MAX_CONTENT_BYTES);
    }

    /** Refuses ids that come to more than so many bytes. */
    public ContentRows(int maxBytes) {
        this.maxBytes = maxBytes;
    }

    /** The distinct contents, and for each row the position of its content among them. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Sorted(Contents contents, int[] positions) {}

    /** Adds a row, or throws if the id is not valid. */
    public void add(String id) {
        byte[] bytes = Values.content(id);
        int end = offsets.getInt(size());
        if (end + bytes.length > maxBytes) {
            throw new LimitExceededException(
                    "the content ids come to more than " + (maxBytes >> 20) + " MiB; leave out the coldest");
        }
        utf8 = ByteArrays.grow(utf8, end + bytes.length);
        System.arraycopy(bytes, 0, utf8, end, bytes.length);
        offsets.add(end + bytes.length);
    }

    public int size() {
        return offsets.size() - 1;
    }

    public Sorted sort() {
        int[] order = Columns.positions(size());
        sort(order, new long[order.length], 0, order.length, 0);

        int[] positions = new int[order.length];
        int[] starts = new int[order.length + 1];
        byte[] bytes = new byte[offsets.getInt(size())];
        int count = 0;
        for (int i = 0; i < order.length; i++) {
            int row = order[i];
            if (i == 0 || compare(order[i - 1], row) != 0) {
                int length = offsets.getInt(row + 1) - offsets.getInt(row);
                System.arraycopy(utf8, offsets.getInt(row), bytes, starts[count], length);
                starts[count + 1] = starts[count] + length;
                count++;
            }
            positions[row] = count - 1;
        }
        return new Sorted(
                count == order.length
                        ? Contents.packed(bytes, starts)
                        : Contents.packed(Arrays.copyOf(bytes, starts[count]), Arrays.copyOf(starts, count + 1)),
                positions);
    }

    /**
     * Sorts rows whose first {@code known} bytes agree. Ids share long prefixes, so comparing them whole is slow: this
     * sorts numbers made of the first bytes that differ, and then each run in which those agree too.
     */
    private void sort(int[] order, long[] keys, int from, int to, int known) {
        int[] at = offsets.elements();
        if (to - from < SHORT_RUN) {
            IntArrays.quickSort(order, from, to, this::compare);
            return;
        }
        int shared = Integer.MAX_VALUE;
        int first = order[from];
        for (int i = from + 1; i < to && shared > 0; i++) {
            int mismatch = Arrays.mismatch(
                    utf8, at[first] + known, at[first + 1], utf8, at[order[i]] + known, at[order[i] + 1]);
            shared = mismatch < 0 ? shared : Math.min(shared, mismatch);
        }
        if (shared == Integer.MAX_VALUE) {
            return;
        }
        int start = known + shared;
        for (int i = from; i < to; i++) {
            long key = 0;
            for (int b = at[order[i]] + start, end = b + KEY_BYTES; b < end; b++) {
                // No id has a zero byte, so one that ends here comes first.
                key = (key << 8) | (b < at[order[i] + 1] ? utf8[b] & 0xff : 0);
            }
            keys[i] = (key << 31) | order[i];
        }
        Arrays.sort(keys, from, to);
        for (int i = from; i < to; i++) {
            order[i] = (int) (keys[i] & Integer.MAX_VALUE);
        }
        for (int run = from, end; run < to; run = end) {
            long key = keys[run] >>> 31;
            end = run + 1;
            while (end < to && keys[end] >>> 31 == key) {
                end++;
            }
            if (end - run > 1 && (key & 0xff) != 0) {
                sort(order, keys, run, end, start + KEY_BYTES);
            }
        }
    }

    private int compare(int a, int b) {
        int[] at = offsets.elements();
        return Arrays.compareUnsigned(utf8, at[a], at[a + 1], utf8, at[b], at[b + 1]);
    }
}
