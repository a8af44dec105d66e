package io.lowtide.web;

import io.lowtide.fleet.OverrideRules;
import io.lowtide.fleet.Pins;
import jakarta.servlet.http.HttpServletRequest;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.JsonNode;

/** Pins and blocks. A PUT replaces all of a node's or a group's. */
@RestController
class OverridesController {
    private final Pins pins;

    OverridesController(Pins pins) {
        this.pins = pins;
    }

    @GetMapping("/nodes/{id}/overrides")
    JsonNode ofNode(@PathVariable String id) {
        return pins.ofNode(id).toJson();
    }

    @PutMapping("/nodes/{id}/overrides")
    JsonNode forNode(@PathVariable String id, HttpServletRequest request) {
        OverrideRules rules = OverrideRules.from(JsonInput.tree(request));
        return pins.changeNode(id, before -> rules).toJson();
    }

    @GetMapping("/groups/{group}/overrides")
    JsonNode ofGroup(@PathVariable String group) {
        return pins.ofGroup(group).toJson();
    }

    @PutMapping("/groups/{group}/overrides")
    JsonNode forGroup(@PathVariable String group, HttpServletRequest request) {
        OverrideRules rules = OverrideRules.from(JsonInput.tree(request));
        return pins.changeGroup(group, before -> rules).toJson();
    }
}
