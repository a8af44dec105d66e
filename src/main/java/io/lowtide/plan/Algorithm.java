package io.lowtide.plan;

import java.util.Locale;

/** What ranks a node's contents. */
public enum Algorithm {
    POOLED,
    RPUC,
    HPDT,
    LAST,
    EWMA,
    EWMA_SLOW;

    /** The name in settings and flags. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public boolean linear() {
        return this == RPUC || this == HPDT;
    }
}
