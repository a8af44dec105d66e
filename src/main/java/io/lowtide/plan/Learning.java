package io.lowtide.plan;

import io.lowtide.demand.SlotCalendar;
import io.lowtide.forecast.Baseline;
import io.lowtide.forecast.Design;
import io.lowtide.forecast.Hpdt;
import io.lowtide.forecast.Model;
import io.lowtide.forecast.Pooled;
import io.lowtide.forecast.Rpuc;

/**
 * The settings that say how a node learns.
 *
 * @param cachedOnly whether RPUC and HPDT on history learn from the planned contents alone
 */
public record Learning(Algorithm algorithm, Design design, boolean cachedOnly, Rpuc.Tuning rpuc, Hpdt.Tuning hpdt) {
    Model untrained(SlotCalendar calendar) {
        return switch (algorithm) {
            case POOLED -> Pooled.untrained(calendar);
            case RPUC -> Rpuc.untrained(design, rpuc);
            case HPDT -> Hpdt.untrained(design, hpdt);
            case LAST -> Baseline.LAST;
            case EWMA -> Baseline.EWMA;
            case EWMA_SLOW -> Baseline.EWMA_SLOW;
        };
    }
}
