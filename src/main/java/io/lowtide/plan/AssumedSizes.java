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
        double total = 0;
        int known = 0;
        for (long size : sizes) {
            if (size != Values.UNKNOWN_SIZE) {
                total += (double) size;
                known++;
            }
        }
        if (known == sizes.length) {
            return new AssumedSizes(sizes, 0);
        }
        long assumed = known == 0 ? UNPLANNABLE : (long) Math.ceil(total / known);
        long[] filled = sizes.clone();
        for (int i = 0; i < filled.length; i++) {
            filled[i] = filled[i] == Values.UNKNOWN_SIZE ? assumed : filled[i];
        }
        return new AssumedSizes(filled, sizes.length - known);
    }

    String warning() {
        return unknown == sizes.length
                ? "no content has a size, so none can be planned within a limit in bytes; report sizes"
                : "contents of unknown size, counted at the mean of the known sizes: " + unknown;
    }
}
