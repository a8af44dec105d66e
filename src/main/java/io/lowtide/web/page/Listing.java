package io.lowtide.web.page;

import java.util.List;

/**
 * One page of one of a node's lists.
 *
 * @param counts how many contents match the search, in the order of the tabs
 */
public record Listing(Tab tab, String search, List<Integer> counts, Paging paging, List<Entry> entries) {
    public int count(Tab other) {
        return counts.get(List.of(Tab.values()).indexOf(other));
    }
}
