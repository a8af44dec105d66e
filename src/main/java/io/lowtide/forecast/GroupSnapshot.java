package io.lowtide.forecast;

import io.lowtide.demand.Contents;
import io.lowtide.demand.History;

/**
 * The sum of a group's nodes as they stood before some slot. It is stored as it is here: contents with their sizes
 * and columns, and a flat array.
 *
 * @param columns the summed demands, parallel to the contents
 * @param sums whatever else is summed, such as the nodes' learned statistics
 * @param members a fingerprint of each node's part in the sums, ascending
 */
@SuppressWarnings("ArrayRecordComponent")
public record GroupSnapshot(Contents contents, long[] sizes, double[][] columns, double[] sums, long[] members) {
    public static final GroupSnapshot EMPTY =
            new GroupSnapshot(Contents.EMPTY, new long[0], new double[0][], new double[0], new long[0]);

    /** A node is left out once its last report is more than this many slots older than the group's newest. */
    public static final int SILENT_AFTER = 7;

    /** Sums nodes one at a time. The result depends on their order, so add them in order of node id. */
    public static final class Builder {
        /** Adds a node whose cache holds about {@code room} contents. */
        public void add(History history, Model model, int room) {}

        public GroupSnapshot build() {
            return EMPTY;
        }
    }
}
