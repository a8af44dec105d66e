package io.lowtide.fleet;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.plan.Planner;
import io.lowtide.store.Formats;
import io.lowtide.store.SnapshotStore;
import io.lowtide.store.SnapshotStore.Head;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * Makes and hands out group snapshots.
 *
 * <p>The first report for a slot sums the pool's nodes as they stand, in a transaction of its own that locks none of
 * them; every other report for that slot reads the result. Nothing waits for a silent node. A node whose clock runs
 * ahead makes a snapshot too early, so a snapshot is made again if more nodes have reported earlier slots since than
 * have used it. Once enough have used it, it is sealed and no longer checked.
 */
@Component
class RollUps {
    private static final int SEALING_USERS = 32;
    private static final long FETCH_BYTES = 8 << 20;

    /** In a pool this large, new nodes borrow a snapshot of up to this age rather than each making one. */
    private static final int LARGE_POOL = 100;

    private static final int BORROWED_SECONDS = 60;

    private final SnapshotStore store;
    private final MemoryQueue memory;
    private final TransactionTemplate transactions;
    private final Duration patience;
    private final Timer timer;
    private final ConcurrentMap<Due, CountDownLatch> running = new ConcurrentHashMap<>();
    private final Cache<Long, GroupSnapshot> bodies = Caffeine.newBuilder()
            .maximumWeight(Runtime.getRuntime().maxMemory() / 16)
            .<Long, GroupSnapshot>weigher(
                    (revision, body) -> (int) Math.min(Integer.MAX_VALUE, 1000 + Formats.footprint(body)))
            .executor(Runnable::run)
            .build();

    RollUps(
            SnapshotStore store,
            MemoryQueue memory,
            TransactionTemplate transactions,
            FleetProperties properties,
            MeterRegistry meters) {
        this.store = store;
        this.memory = memory;
        this.transactions = transactions;
        this.patience = properties.queueTime();
        this.timer = Timer.builder("lowtide.rollup")
                .description("Time to sum a group's nodes for a slot")
                .register(meters);
    }

    /** A snapshot to be made, and the revision that it replaces. */
    record Due(String pool, long slot, @Nullable Long outdated) {}

    /** Asks the caller to give up its memory, {@link #make} the snapshot and start over. */
    static final class DueException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        final transient Due due;

        DueException(Due due) {
            super("a snapshot is due", null, false, false);
            this.due = due;
        }
    }

    /** What a caller wants of a snapshot that is not sealed. */
    enum Need {
        /** It is for a report: up to date. */
        REPORT,
        /** It is for a node that has not reported: nearly up to date. */
        LOAN,
        /** It was made a moment ago: as it is. */
        ANY
    }

    /** The snapshot for a slot; {@code known} are heads that the caller has just read. */
    GroupSnapshot require(String pool, long slot, List<Head> known, Need need) {
        Head head = head(pool, slot, known).orElseThrow(() -> new DueException(new Due(pool, slot, null)));
        if (!head.sealed() && need != Need.ANY) {
            SnapshotStore.Use use = store.use(pool, slot);
            boolean tolerable = need == Need.LOAN && use.nodes() > LARGE_POOL && use.ageSeconds() < BORROWED_SECONDS;
            if (use.late() > use.users() && !tolerable) {
                throw new DueException(new Due(pool, slot, head.revision()));
            }
            if (use.users() >= SEALING_USERS || 2 * use.users() > use.nodes()) {
                store.seal(pool, slot);
            }
        }
        return body(pool, head);
    }

    /** The snapshot for a slot, if there is one. */
    Optional<GroupSnapshot> find(String pool, long slot, List<Head> known) {
        return head(pool, slot, known).map(head -> body(pool, head));
    }

    /** Makes a snapshot, or waits while another request does. */
    void make(Due due) {
        CountDownLatch own = new CountDownLatch(1);
        CountDownLatch other = running.putIfAbsent(due, own);
        if (other != null) {
            await(other);
            return;
        }
        try {
            long largest = store.largestFootprint(due.pool());
            try (var unused = memory.await(0, largest + Math.min(FETCH_BYTES, 64 * largest))) {
                int atOnce = (int) Math.max(1, Math.min(64, FETCH_BYTES / (largest + 1)));
                transactions.executeWithoutResult(status -> makeOnce(due, atOnce));
            }
            store.dropUnused(due.pool());
        } finally {
            running.remove(due);
            own.countDown();
        }
    }

    private void makeOnce(Due due, int atOnce) {
        store.lock(due.pool(), due.slot());
        Optional<Head> head = store.head(due.pool(), due.slot());
        if (head.isEmpty() || Long.valueOf(head.get().revision()).equals(due.outdated())) {
            timer.record(() -> {
                GroupSnapshot.Builder sum = new GroupSnapshot.Builder();
                store.forEachMember(
                        due.pool(),
                        due.slot(),
                        atOnce,
                        (settings, state) ->
                                sum.add(state.history(), state.model(), new Planner(settings).room(state)));
                store.save(due.pool(), due.slot(), sum.build());
            });
        }
    }

    private void await(CountDownLatch done) {
        try {
            if (done.await(patience.toMillis(), TimeUnit.MILLISECONDS)) {
                return;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        throw new BusyException("the node's group is being summed for this slot; send this request again shortly");
    }

    private Optional<Head> head(String pool, long slot, List<Head> known) {
        return known.stream().filter(head -> head.slot() == slot).findFirst().or(() -> store.head(pool, slot));
    }

    private GroupSnapshot body(String pool, Head head) {
        return bodies.get(head.revision(), revision -> store.body(pool, head));
    }
}
