package io.lowtide.agent;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the agent needs of a cache plan. It works out evictions itself, from what is really held. */
record Plan(long slot, List<Entry> contents, List<String> fetch) {

    record Entry(String content, @Nullable Long size) {}

    /** The contents, best first. */
    List<String> ranked() {
        return contents.stream().map(Entry::content).toList();
    }

    /** The contents that are not held, the most valuable first. */
    Set<String> missing(Set<String> held) {
        Set<String> missing = new LinkedHashSet<>(fetch);
        missing.addAll(ranked());
        missing.removeIf(held::contains);
        return missing;
    }
}
