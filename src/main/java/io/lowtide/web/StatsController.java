package io.lowtide.web;

import io.lowtide.fleet.Nodes;
import io.lowtide.plan.Account;
import io.lowtide.plan.Served;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** How a node's plans did, beside the shadow baselines and the best possible sets. */
@RestController
class StatsController {
    private static final int MOST_SLOTS = 10_000;

    private final Nodes nodes;

    StatsController(Nodes nodes) {
        this.nodes = nodes;
    }

    @GetMapping("/nodes/{id}/stats")
    JsonNode stats(
            @PathVariable String id,
            @RequestParam(required = false) @Nullable String from,
            @RequestParam(required = false) @Nullable String to,
            @RequestParam(defaultValue = "2000") int limit) {
        Nodes.Status node = nodes.status(id);
        ObjectNode json = JsonNodeFactory.instance.objectNode().put("node", id);
        Account total = node.total();
        describe(
                total,
                json.putObject("total")
                        .put("reports", (long) total.slots())
                        .put("scoredSlots", (long) total.fills().plans())
                        .put("demand", total.reported())
                        .put("scoredDemand", total.demand().requests()));
        ArrayNode slots = json.putArray("slots");
        for (Nodes.SlotAccount slot : nodes.accounts(
                node, Queries.slot(from), Queries.slot(to), Queries.within("limit", limit, 0, MOST_SLOTS))) {
            ObjectNode row = slots.addObject().put("slot", slot.slot());
            if (node.dated() && node.settings().calendar().hasDate(slot.slot())) {
                row.put(
                        "startsAt",
                        node.settings().calendar().start(slot.slot()).toString());
            }
            describe(
                    slot.account(),
                    row.put("scored", slot.account().scored())
                            .put("demand", slot.account().reported()));
        }
        return json;
    }

    private static void describe(Account account, ObjectNode json) {
        if (!account.scored()) {
            return;
        }
        served(account.hits(), account.demand(), json);
        json.put("bestHits", account.best().requests()).put("regret", account.regret());
        ratio("ofOptimal", account.hits().requests(), account.best().requests(), json);
        ratio("churn", account.fills().churn(), account.fills().churned(), json);
        ratio("predictionError", account.error(), account.hits().requests(), json);
        json.put("fetched", (long) account.fills().contents())
                .put("fetchedBytes", account.fills().bytes());
        if (account.demand().bytes() > 0) {
            json.put("demandBytes", account.demand().bytes())
                    .put("bestHitBytes", account.best().bytes());
        }
        ObjectNode baselines = json.putObject("baselines");
        served(account.last(), account.demand(), baselines.putObject("last"));
        served(account.ewma(), account.demand(), baselines.putObject("ewma"));
    }

    private static void served(Served served, Served demand, ObjectNode json) {
        json.put("hits", served.requests());
        ratio("hitRatio", served.requests(), demand.requests(), json);
        if (demand.bytes() > 0) {
            json.put("hitBytes", served.bytes());
            ratio("byteHitRatio", served.bytes(), demand.bytes(), json);
        }
    }

    /** A share of nothing is left out. */
    private static void ratio(String name, double part, double whole, ObjectNode json) {
        if (Double.isFinite(part / whole)) {
            json.put(name, part / whole);
        }
    }
}
