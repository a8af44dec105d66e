package io.lowtide.demand;

import it.unimi.dsi.fastutil.doubles.DoubleArrayList;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;

/**
 * What one node was asked for in one slot. The arrays run parallel to the contents and are never changed.
 *
 * @param sizes bytes, or {@link Values#UNKNOWN_SIZE}
 */
@SuppressWarnings("ArrayRecordComponent")
public record Demand(Contents contents, double[] amounts, long[] sizes) {
    public static final Demand NONE = new Demand(Contents.EMPTY, new double[0], new long[0]);

    public int size() {
        return contents.size();
    }

    public double total() {
        return Columns.sum(amounts);
    }

    /** Checks rows and sums those of one content. The result does not depend on the order of the rows. */
    public static final class Builder {
        private final ContentRows ids;
        private final DoubleArrayList amounts = new DoubleArrayList();
        private final LongArrayList sizes = new LongArrayList();

        public Builder() {
            this(new ContentRows());
        }

        private Builder(ContentRows ids) {
            this.ids = ids;
        }

        /** A builder that keeps to the limit for a request. */
        public static Builder limited() {
            return new Builder(new ContentRows(ContentRows.REQUEST_BYTES));
        }

        public Builder add(String content, double amount) {
            return add(content, amount, Values.UNKNOWN_SIZE);
        }

        public Builder add(String content, double amount, long size) {
            double checkedAmount = Values.demand(amount);
            long checkedSize = size == Values.UNKNOWN_SIZE ? size : Values.size(size);
            ids.add(content);
            amounts.add(checkedAmount);
            sizes.add(checkedSize);
            return this;
        }

        public int rows() {
            return ids.size();
        }

        /** Where rows disagree on a content's size, the largest stands. */
        public Demand build() {
            ContentRows.Sorted sorted = ids.sort();
            int[] rows = Columns.positions(rows());
            if (sorted.contents().size() < rows.length) {
                // Floating-point sums depend on their order, so fix one.
                IntArrays.quickSort(rows, (a, b) -> Double.compare(amounts.getDouble(a), amounts.getDouble(b)));
            }
            double[] sums = new double[sorted.contents().size()];
            long[] largest = new long[sums.length];
            Arrays.fill(largest, Values.UNKNOWN_SIZE);
            for (int row : rows) {
                int at = sorted.positions()[row];
                sums[at] += amounts.getDouble(row);
                largest[at] = Math.max(largest[at], sizes.getLong(row));
            }
            return new Demand(sorted.contents(), sums, largest);
        }
    }
}
