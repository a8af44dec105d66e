package io.lowtide.web.page;

import io.lowtide.fleet.OverrideRules;
import io.lowtide.fleet.SlotName;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A pin or a block, in words.
 *
 * @param own whether it is the node's, and not its group's
 */
public record Rule(String content, boolean block, boolean own, String text) {
    /** Each content's rules, by content id. */
    static Map<String, List<Rule>> byContent(OverrideRules own, OverrideRules group) {
        return Stream.concat(of(own, true), of(group, false))
                .collect(Collectors.groupingBy(Rule::content, TreeMap::new, Collectors.toList()));
    }

    private static Stream<Rule> of(OverrideRules rules, boolean own) {
        String scope = own ? "" : " for the group";
        return Stream.concat(
                rules.pins().stream()
                        .map(pin -> new Rule(
                                pin.content(),
                                false,
                                own,
                                "Pinned" + scope + bound(" from ", pin.from()) + bound(" until ", pin.until()))),
                rules.blocks().stream().map(content -> new Rule(content, true, own, "Blocked" + scope)));
    }

    private static String bound(String word, @Nullable SlotName slot) {
        return slot == null ? "" : word + (slot.dated() ? "" : "slot ") + slot.text();
    }
}
