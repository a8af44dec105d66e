package io.lowtide.replay;

import org.jspecify.annotations.Nullable;

/** A policy that chooses a set for a whole slot. It is led through a trace's slots in order. */
interface Placement {
    Placement NOTHING = (node, slot) -> new int[0];

    /** Comes before any node closes the slot. */
    default void begin(int slot) {}

    /**
     * What a node holds after it has reported this slot: ascending positions in the trace's contents. Null if there
     * is nothing left to plan for.
     */
    int @Nullable [] close(int node, int slot);
}
