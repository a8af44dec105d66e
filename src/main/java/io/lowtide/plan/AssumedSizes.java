package io.lowtide.plan;

import io.lowtide.demand.Values;

/**
 * Sizes for planning against a limit in bytes. An unknown size counts as the mean of the known ones; where none is
 * known, nothing can be shown to fit.
 *
 * @param unknown how many were unknown
 */
@SuppressWarnings("ArrayRecordComponent")
record AssumedSizes(long[] sizes, int unknown) {
    /** Larger than any limit. */
    private static final long UNPLANNABLE = Long.MAX_VALUE - 1;

    static AssumedSizes of(long[] sizes) {
        long mean = mean(sizes);
        long[] filled = sizes;
        int unknown = 0;
        for (int i = 0; i < sizes.length; i++) {
            if (sizes[i] == Values.UNKNOWN_SIZE) {
                filled = unknown++ == 0 ? sizes.clone() : filled;
                filled[i] = mean == Values.UNKNOWN_SIZE ? UNPLANNABLE : mean;
            }
        }
        return new AssumedSizes(filled, unknown);
    }

    /** The mean of the known sizes, rounded up; unknown if there are none. */
    static long mean(long[] sizes) {
        double total = 0;
        int known = 0;
        for (long size : sizes) {
            if (size != Values.UNKNOWN_SIZE) {
                total += (double) size;
                known++;
            }
        }
        return known == 0 ? Values.UNKNOWN_SIZE : (long) Math.ceil(total / known);
    }

    String warning() {
        return unknown == sizes.length
                ? "no content has a size, so none can be planned within a limit in bytes; report sizes"
                : "contents of unknown size, counted at the mean of the known sizes: " + unknown;
    }
}
