package io.lowtide.forecast;

import io.lowtide.demand.Columns;
import io.lowtide.demand.Contents;
import io.lowtide.demand.History;
import io.lowtide.demand.Ranking;

/**
 * Every content that a node or its group remembers, with its level: a first guess at its demand in the next slot.
 * Demands are given for chosen rows only, in the node's own units, so a million contents cost few whole columns.
 */
final class Outlook {
    static final double[] RATES = {History.FAST_RATE, 0.2, 0.05, 0.015};

    /** Keeps ratios to a level finite. */
    private static final double LEAST_LEVEL = 1e-100;

    private static final int REFERENCE_RANK = 50;

    private final History history;
    private final GroupDemand group;
    private final Contents.Union union;
    private final double[] levels;
    private final double reference;
    private final double total;

    /** The node's part of the group's demand. */
    private final double part;

    Outlook(History history, GroupSnapshot snapshot) {
        this.history = history;
        group = snapshot.demand();
        union = history.contents().union(group.contents());
        double own = total(history);
        // A node that has seen no demand is taken for an average one.
        total = own > 0 ? own : snapshot.total() / Math.max(1, snapshot.members().length);
        part = snapshot.total() > 0 ? total / snapshot.total() : 1;

        double[] local = Curves.times(history.last().clone(), 0.3);
        double[] weights = {0.4, 0.15, 0.05};
        for (int m = 0; m < weights.length; m++) {
            LinearScores.addMultiple(
                    weights[m] * unbiasing(m, history.reports()), history.means()[m], local, local.length);
        }
        levels = Columns.gather(local, union.left());
        double[] shared = group(2, new Rows(union.left(), union.right()));
        for (int i = 0; i < levels.length; i++) {
            levels[i] = Math.max(LEAST_LEVEL, levels[i] + 0.1 * shared[i]);
        }
        reference = levels.length == 0 ? 1 : Ranking.kthHighest(levels, Math.min(REFERENCE_RANK, levels.length));
    }

    /** Some contents' positions in the history and in the group's demand. */
    @SuppressWarnings("ArrayRecordComponent")
    record Rows(int[] own, int[] shared) {}

    /** The factor that makes up for a mean having started from zero. */
    static double unbiasing(int mean, int reports) {
        return reports <= 0 ? 0 : 1 / (1 - StrictMath.pow(1 - RATES[mean], reports));
    }

    /** A node's usual demand in a slot. */
    static double total(History history) {
        return Columns.sum(history.means()[1]) * unbiasing(1, history.reports());
    }

    double total() {
        return total;
    }

    Contents contents() {
        return union.contents();
    }

    /** The node's own word on a size stands above the group's. */
    long[] sizes() {
        Contents.Union ownLast = new Contents.Union(contents(), /* left= */ union.right(), /* right= */ union.left());
        return Columns.mergeSizes(ownLast, group.sizes(), history.sizes());
    }

    double[] levels() {
        return levels;
    }

    /** The level of the 50th content, by which the others are high or low. */
    double reference() {
        return reference;
    }

    int reports() {
        return history.reports();
    }

    Rows rows(int[] positions) {
        return new Rows(Columns.gather(union.left(), positions), Columns.gather(union.right(), positions));
    }

    /** The demand this many slots back; the fastest mean stands in until there have been that many. */
    double[] lag(int slots, Rows rows) {
        return slots > history.reports() ? mean(0, rows) : Columns.gather(history.lags()[slots - 1], rows.own);
    }

    double[] mean(int mean, Rows rows) {
        return Curves.times(Columns.gather(history.means()[mean], rows.own), unbiasing(mean, history.reports()));
    }

    double[] ages(Rows rows) {
        return Columns.gather(history.ages(), rows.own);
    }

    /**
     * A column of the group's demand. It is at least the node's own before its last report, so a content that the
     * snapshot had no room for does not look new, and a node without a snapshot plans as a group of one.
     */
    double[] group(int column, Rows rows) {
        double[] earlier;
        double factor = Math.min(1, part);
        if (column == 0) {
            earlier = Columns.gather(history.lags()[1], rows.own);
        } else {
            double rate = RATES[column - 1];
            earlier = Columns.gather(history.means()[column - 1], rows.own);
            LinearScores.addMultiple(-rate, Columns.gather(history.last(), rows.own), earlier, earlier.length);
            factor *= unbiasing(column - 1, history.reports() - 1) / (1 - rate);
        }
        double[] shared = Columns.gather(group.columns()[column], rows.shared);
        for (int i = 0; i < shared.length; i++) {
            shared[i] = Math.max(part * shared[i], factor * earlier[i]);
        }
        return shared;
    }
}
