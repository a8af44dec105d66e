package io.lowtide.replay;

/**
 * One policy at one capacity.
 *
 * @param reactiveShare the share of the capacity that an LRU behind the plan had
 */
record Result(Policy policy, double reactiveShare, Score score) {
    Totals total() {
        return score.total();
    }

    String name() {
        return policy.label() + (reactiveShare == 0 ? "" : " + " + Figures.share(reactiveShare) + " lru");
    }
}
