package io.lowtide.plan;

import io.lowtide.demand.Columns;
import io.lowtide.demand.Contents;

/** Contents with their sizes. */
@SuppressWarnings("ArrayRecordComponent")
public record Holdings(Contents contents, long[] sizes) {
    public static final Holdings NONE = new Holdings(Contents.EMPTY, new long[0]);

    public int size() {
        return contents.size();
    }

    /** The sum of the known sizes. */
    public double bytes() {
        double bytes = 0;
        for (long size : sizes) {
            bytes += (double) Math.max(0, size);
        }
        return bytes;
    }

    /** Both sets; where both know a size, the other's stands. */
    Holdings plus(Holdings other) {
        Contents.Union union = contents.union(other.contents);
        return new Holdings(union.contents(), Columns.mergeSizes(union, sizes, other.sizes));
    }

    /** Those that the other set has too, with its sizes where it knows them. */
    Holdings within(Holdings other) {
        Contents.Union union = contents.union(other.contents);
        Contents.Union shared =
                union.select(Columns.where(union.left().length, i -> union.left()[i] >= 0 && union.right()[i] >= 0));
        return new Holdings(shared.contents(), Columns.mergeSizes(shared, sizes, other.sizes));
    }

    Holdings select(int[] positions) {
        return new Holdings(contents.select(positions), Columns.gatherSizes(sizes, positions));
    }
}
