package io.lowtide.agent;

import io.lowtide.demand.SlotCalendar;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the agent needs of its node's settings and status, as the service gives them. */
record Node(
        @Nullable Long capacity,
        @Nullable Long capacityBytes,
        @Nullable String slotLength,
        @Nullable String timeZone,
        @Nullable Long lastSlot) {

    SlotCalendar calendar() {
        return SlotCalendar.of(
                Objects.requireNonNullElse(slotLength, "P1D"), Objects.requireNonNullElse(timeZone, "UTC"));
    }

    /** Whether each setting that the other has is this node's too. */
    boolean agreesWith(Node other) {
        SlotCalendar theirs = other.calendar();
        return (other.capacity == null || other.capacity.equals(capacity))
                && (other.capacityBytes == null || other.capacityBytes.equals(capacityBytes))
                && (other.slotLength == null
                        || theirs.slotLength().equals(calendar().slotLength()))
                && (other.timeZone == null || theirs.zone().equals(calendar().zone()));
    }

    long mostContents() {
        return Objects.requireNonNullElse(capacity, Long.MAX_VALUE);
    }

    long mostBytes() {
        return Objects.requireNonNullElse(capacityBytes, Long.MAX_VALUE);
    }
}
