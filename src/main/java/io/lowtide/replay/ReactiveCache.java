package io.lowtide.replay;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.lowtide.plan.Budget;
import it.unimi.dsi.fastutil.ints.Int2ObjectLinkedOpenHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A cache that fetches what it is asked for. The first whole object's worth of requests after an object comes in are
 * misses, so that one cold download in many ranges is one miss and not a run of hits.
 */
abstract class ReactiveCache {
    static final class Entry {
        final long room;
        double unfetched = 1;

        Entry(long room) {
            this.room = room;
        }
    }

    final Budget capacity;

    ReactiveCache(Budget capacity) {
        this.capacity = capacity;
    }

    /** The part of the weight that is a hit. */
    final double request(int content, double weight, long room) {
        Entry entry = get(content);
        if (entry == null) {
            if (room > capacity.bytes()) {
                return 0;
            }
            entry = new Entry(capacity.limitsBytes() ? room : 0);
            put(content, entry);
        }
        double missed = Math.min(weight, entry.unfetched);
        entry.unfetched -= missed;
        return weight - missed;
    }

    abstract @Nullable Entry get(int content);

    abstract void put(int content, Entry entry);

    static final class Lru extends ReactiveCache {
        private final Int2ObjectLinkedOpenHashMap<Entry> entries = new Int2ObjectLinkedOpenHashMap<>();
        private long bytes;

        Lru(Budget capacity) {
            super(capacity);
        }

        @Override
        @Nullable
        Entry get(int content) {
            return entries.getAndMoveToLast(content);
        }

        @Override
        void put(int content, Entry entry) {
            entries.put(content, entry);
            bytes += entry.room;
            while (entries.size() > capacity.contents() || bytes > capacity.bytes()) {
                bytes -= entries.removeFirst().room;
            }
        }
    }

    /** Caffeine on the calling thread. It admits a few entries by a chance of its own, which cannot be seeded. */
    static final class TinyLfu extends ReactiveCache {
        private final Cache<Integer, Entry> entries;

        TinyLfu(Budget capacity) {
            super(capacity);
            Caffeine<Object, Object> builder = Caffeine.newBuilder().executor(Runnable::run);
            if (!capacity.limitsBytes()) {
                entries = builder.maximumSize(capacity.contents()).build();
                return;
            }
            // Caffeine has one limit, and weights that are ints. Under two, an entry weighs the larger of its shares.
            long unit = 1 + capacity.bytes() / Integer.MAX_VALUE;
            long most = capacity.bytes() / unit;
            long least = Math.max(1, capacity.limitsContents() ? most / capacity.contents() : 1);
            entries = builder.maximumWeight(most)
                    .<Integer, Entry>weigher((content, entry) ->
                            (int) Math.min(Integer.MAX_VALUE, Math.max(least, (entry.room + unit - 1) / unit)))
                    .build();
        }

        @Override
        @Nullable
        Entry get(int content) {
            return entries.getIfPresent(content);
        }

        @Override
        void put(int content, Entry entry) {
            entries.put(content, entry);
        }
    }
}
