package io.lowtide.fleet;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/**
 * Admits work by the memory that it will need, so that many large reports at once wait their turn. Small work has a
 * lane of its own and never waits behind large.
 */
@Component
class MemoryQueue {
    private static final long MEGABYTE = 1 << 20;
    private static final int SMALL_MEGABYTES = 3;

    /** Rows of a few bytes each grow by about this much on their way into a node's state. */
    private static final int BODY_GROWTH = 32;

    /** The state before, the state after, and what is made between. */
    private static final int STATE_COPIES = 3;

    private final int largeMegabytes = (int) (Runtime.getRuntime().maxMemory() / MEGABYTE / 2);
    private final Semaphore large = new Semaphore(largeMegabytes, true);
    private final Semaphore small = new Semaphore(Math.max(12, largeMegabytes / 64), true);
    private final Duration patience;

    MemoryQueue(FleetProperties properties) {
        patience = properties.queueTime();
    }

    record Turn(Semaphore lane, int permits) implements AutoCloseable {
        @Override
        public void close() {
            lane.release(permits);
        }
    }

    /** Waits for a turn. Never call this while holding one. Work that may need all the memory runs alone. */
    Turn await(long bodyBytes, long stateBytes) {
        long megabytes = (BODY_GROWTH * bodyBytes + STATE_COPIES * stateBytes) / MEGABYTE + 1;
        Turn turn = megabytes <= SMALL_MEGABYTES
                ? new Turn(small, 1)
                : new Turn(large, (int) Math.min(megabytes, largeMegabytes));
        try {
            if (turn.lane().tryAcquire(turn.permits(), patience.toMillis(), TimeUnit.MILLISECONDS)) {
                return turn;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        throw new BusyException("the service is busy with other requests; send this one again shortly");
    }
}
