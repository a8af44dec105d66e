package io.lowtide.forecast;

import io.lowtide.demand.SlotCalendar;

/** The model that is pooled over a group. Not written yet: the fast mean stands in. */
public final class Pooled {
    private Pooled() {}

    public static Model untrained(SlotCalendar calendar) {
        return Baseline.EWMA;
    }
}
