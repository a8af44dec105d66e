package io.lowtide.forecast;

import io.lowtide.demand.Contents;
import io.lowtide.demand.History;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;

/**
 * The sum of a group's nodes as they stood before some slot. It is stored as it is here: contents with their sizes
 * and columns, and a flat array.
 *
 * @param columns the summed demands, parallel to the contents
 * @param sums the layout's version, the nodes' total demand in a slot, then the sum of their beliefs
 * @param members a fingerprint of each node's part in the sums, ascending
 */
@SuppressWarnings("ArrayRecordComponent")
public record GroupSnapshot(Contents contents, long[] sizes, double[][] columns, double[] sums, long[] members) {
    public static final GroupSnapshot EMPTY =
            new GroupSnapshot(Contents.EMPTY, new long[0], new double[0][], new double[0], new long[0]);

    /** A node is left out once its last report is more than this many slots older than the group's newest. */
    public static final int SILENT_AFTER = 7;

    /** A snapshot holds this many contents and twice the largest cache's, but never more than the maximum. */
    private static final int SPARE_CONTENTS = 1500;

    private static final int MAX_CONTENTS = 250_000;

    private static final int VERSION = 1;
    private static final int HEADER = 2;

    GroupDemand demand() {
        return members.length == 0 ? GroupDemand.NONE : new GroupDemand(contents, sizes, columns);
    }

    /** All the nodes' demand in a slot, also for contents that were left out. */
    double total() {
        return members.length == 0 ? 0 : sums[1];
    }

    /** What the nodes have learned, without this belief if it is one of theirs. */
    Belief without(Belief own) {
        if (members.length == 0) {
            return Belief.NONE;
        }
        Belief all = Belief.read(sums, VERSION, HEADER);
        return Arrays.binarySearch(members, own.fingerprint()) >= 0 ? all.plus(-1, own) : all;
    }

    /** Sums nodes one at a time. The result depends on their order, so add them in order of node id. */
    public static final class Builder {
        /** Sums of 1, 2, 4... nodes, the smallest on top. Only equals merge, so late nodes count as early ones do. */
        private final Deque<GroupDemand> parts = new ArrayDeque<>();

        private final LongArrayList members = new LongArrayList();
        private Belief belief = Belief.NONE;
        private double total;
        private int most;

        /** Adds a node whose cache holds about {@code room} contents. Only a pooled node that has reported counts. */
        public void add(History history, Model model, int room) {
            if (!(model instanceof Pooled pooled) || history.reports() == 0) {
                return;
            }
            members.add(pooled.belief().fingerprint());
            belief = belief.plus(1, pooled.belief());
            total += Outlook.total(history);

            int own = (int) Math.min(MAX_CONTENTS, SPARE_CONTENTS + 2L * room);
            most = history.size() == 0 ? most : Math.max(most, own);
            GroupDemand part = GroupDemand.of(history, own);
            for (int count = members.size(); count % 2 == 0; count /= 2) {
                part = parts.pop().plus(part, most);
            }
            parts.push(part);
        }

        public GroupSnapshot build() {
            if (members.isEmpty()) {
                return EMPTY;
            }
            GroupDemand all = GroupDemand.NONE;
            for (GroupDemand part : parts) {
                all = part.plus(all, most);
            }
            for (double[] column : all.columns()) {
                // Single precision is ample, and halves what is stored.
                Arrays.setAll(column, i -> (float) column[i]);
            }
            double[] sums = new double[HEADER + Belief.LENGTH];
            sums[0] = VERSION;
            sums[1] = total;
            System.arraycopy(belief.values(), 0, sums, HEADER, Belief.LENGTH);
            long[] sorted = members.toLongArray();
            Arrays.sort(sorted);
            return new GroupSnapshot(all.contents(), all.sizes(), all.columns(), sums, sorted);
        }
    }
}
