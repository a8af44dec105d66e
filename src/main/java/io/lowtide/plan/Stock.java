package io.lowtide.plan;

import io.lowtide.demand.Contents;

/**
 * What is on a node's disk.
 *
 * @param held the plan of its last closed slot, or an inventory reported since
 * @param filled the part of that which it fetched for the open slot, and which counts against the fill limit
 * @param uncacheable contents that the node has said it cannot hold
 */
public record Stock(Holdings held, Holdings filled, Contents uncacheable) {
    public static final Stock EMPTY = new Stock(Holdings.NONE, Holdings.NONE, Contents.EMPTY);
}
