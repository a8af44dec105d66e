package io.lowtide.fleet;

import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.Plan;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A plan, with what an answer says beside it.
 *
 * @param tag differs whenever the answer would
 */
public record NodePlan(String node, NodeSettings settings, boolean dated, Plan plan, String tag) {
    /** Only for a node that names its slots by date. */
    public @Nullable Instant startsAt() {
        return dated && settings.calendar().hasDate(plan.slot())
                ? settings.calendar().start(plan.slot())
                : null;
    }
}
