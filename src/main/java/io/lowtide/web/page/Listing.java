package io.lowtide.web.page;

import java.util.List;
import java.util.Map;

/**
 * One page of one of a node's lists.
 *
 * @param counts how many contents of each tab match the search
 */
public record Listing(Tab tab, String search, Map<Tab, Integer> counts, Paging paging, List<Entry> entries) {}
