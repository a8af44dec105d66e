package io.lowtide.replay;

import java.util.List;
import java.util.stream.IntStream;

/** How a policy did on a trace: in all, in each of its slots and at each of its nodes. */
public record Score(Totals total, List<Totals> slots, List<Totals> nodes) {
    Score atLeast(Score other) {
        return new Score(total.atLeast(other.total), atLeast(slots, other.slots), atLeast(nodes, other.nodes));
    }

    private static List<Totals> atLeast(List<Totals> own, List<Totals> other) {
        return IntStream.range(0, own.size())
                .mapToObj(i -> own.get(i).atLeast(other.get(i)))
                .toList();
    }
}
