package io.lowtide.forecast;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Contents;
import io.lowtide.demand.Demand;
import org.jspecify.annotations.Nullable;

/**
 * How a slot turned out.
 *
 * @param described the attributes that came with the observations
 * @param cached the planned contents, where the model may learn from those alone; null for all candidates
 * @param group the group as it stood before this slot
 */
public record Feedback(
        Demand demand, Candidates described, @Nullable Contents cached, GroupSnapshot group) {}
