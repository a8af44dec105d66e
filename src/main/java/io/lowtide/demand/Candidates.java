package io.lowtide.demand;

import static io.lowtide.demand.InvalidInputException.quote;

import it.unimi.dsi.fastutil.doubles.DoubleArrayList;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;

/**
 * Contents with an attribute vector each.
 *
 * @param attributes one column for each dimension
 */
@SuppressWarnings("ArrayRecordComponent")
public record Candidates(Contents contents, double[][] attributes, long[] sizes) {
    public static final int MAX_DIMENSION = 64;
    public static final Candidates NONE = new Candidates(Contents.EMPTY, new double[0][], new long[0]);

    public int size() {
        return contents.size();
    }

    public int dimension() {
        return attributes.length;
    }

    /** The candidates at these ascending positions. */
    public Candidates select(int[] positions) {
        return positions.length == size()
                ? this
                : new Candidates(
                        contents.select(positions),
                        Columns.gather(attributes, positions),
                        Columns.gatherSizes(sizes, positions));
    }

    /** Checks rows. A content may be repeated only with the same attributes. */
    public static final class Builder {
        private final ContentRows ids = new ContentRows(ContentRows.REQUEST_BYTES);
        private final DoubleArrayList values = new DoubleArrayList();
        private final LongArrayList sizes = new LongArrayList();
        private final int dimension;

        public Builder(int dimension) {
            this.dimension = dimension;
        }

        public Builder add(String content, double[] attributes, long size) {
            if (attributes.length != dimension) {
                throw new InvalidInputException("attributes has " + attributes.length + " numbers; give " + dimension
                        + ", the node's dimension");
            }
            for (double attribute : attributes) {
                values.add(Values.attribute(attribute));
            }
            sizes.add(size == Values.UNKNOWN_SIZE ? size : Values.size(size));
            ids.add(content);
            return this;
        }

        public Candidates build() {
            if (ids.size() == 0) {
                return NONE;
            }
            ContentRows.Sorted sorted = ids.sort();
            int count = sorted.contents().size();
            double[][] columns = new double[dimension][count];
            long[] largest = new long[count];
            Arrays.fill(largest, Values.UNKNOWN_SIZE);
            boolean[] seen = new boolean[count];
            for (int row = 0; row < ids.size(); row++) {
                int at = sorted.positions()[row];
                for (int d = 0; d < dimension; d++) {
                    double value = values.getDouble(row * dimension + d);
                    if (seen[at] && columns[d][at] != value) {
                        throw new InvalidInputException(
                                "content " + quote(sorted.contents().get(at))
                                        + " has two different attributes; give each content one vector");
                    }
                    columns[d][at] = value;
                }
                seen[at] = true;
                largest[at] = Math.max(largest[at], sizes.getLong(row));
            }
            return new Candidates(sorted.contents(), columns, largest);
        }
    }
}
