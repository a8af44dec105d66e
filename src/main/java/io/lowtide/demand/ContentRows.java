package io.lowtide.demand;

import it.unimi.dsi.fastutil.bytes.ByteArrays;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;

/** Content ids as they arrive: in any order, and perhaps repeated. */
public final class ContentRows {
    /** The limit for one list in a request. */
    public static final int REQUEST_BYTES = 64 << 20;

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
        int[] order = new int[size()];
        Arrays.setAll(order, i -> i);
        IntArrays.mergeSort(order, this::compare);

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

    private int compare(int a, int b) {
        int[] at = offsets.elements();
        return Arrays.compareUnsigned(utf8, at[a], at[a + 1], utf8, at[b], at[b + 1]);
    }
}
