package io.lowtide.plan;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Contents;
import io.lowtide.demand.History;
import io.lowtide.forecast.Model;
import org.jspecify.annotations.Nullable;

/**
 * All that Lowtide knows of one node.
 *
 * @param candidates the last ones that the node supplied
 * @param plan the one for the open slot; null until there is one
 */
public record NodeState(
        Model model,
        History history,
        Candidates candidates,
        Stock stock,
        @Nullable Plan plan) {
    public static NodeState initial(NodeSettings settings) {
        Model model = settings.untrained();
        return new NodeState(model, History.empty(model.memory()), Candidates.NONE, Stock.EMPTY, null);
    }

    public NodeState withModel(Model next) {
        return new NodeState(next, history, candidates, stock, plan);
    }

    public NodeState withCandidates(Candidates next) {
        return new NodeState(model, history, next, stock, plan);
    }

    public NodeState withStock(Stock next) {
        return new NodeState(model, history, candidates, next, plan);
    }

    /** Takes note of what the node really holds, and of the true sizes. The plan has to be made again. */
    public NodeState withInventory(Holdings inventory, Contents uncacheable) {
        Holdings known = plan == null ? stock.held() : stock.held().plus(plan.holdings());
        Holdings held = known.within(inventory).plus(inventory);
        Holdings filled = plan == null
                ? Holdings.NONE
                : stock.filled().plus(plan.fetched()).within(held);
        History sized = history.withSizes(inventory.contents(), inventory.sizes());
        return new NodeState(model, sized, candidates, new Stock(held, filled, uncacheable), plan);
    }

    /** A node that has learned nothing, and still holds what this one does. */
    public NodeState reset(NodeSettings settings) {
        return initial(settings).withStock(new Stock(stock.held(), Holdings.NONE, stock.uncacheable()));
    }
}
