package io.lowtide.fleet;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.demand.SlotCalendar;
import io.lowtide.store.NodeRow;
import java.time.Duration;
import java.time.Instant;

/**
 * Which slots a node may report or plan next, by the service's clock.
 *
 * <p>Slots only move forward, so one report from a wrong clock could shut a node out. A slot far ahead is refused, and
 * after one that is a little ahead, the node may come back to the present.
 */
record SlotOrder(NodeRow node, Instant now) {
    private static final Duration PRESENT = Duration.ofDays(1);
    private static final Duration FAR = Duration.ofDays(366);

    private SlotCalendar calendar() {
        return node.settings().calendar();
    }

    /** The last slot that is not in the future, with some allowance. */
    long present() {
        return calendar().slotAt(now.plus(PRESENT));
    }

    /** The slot's number. Integers that have been beyond the horizon from the start are not on a clock, and pass. */
    long number(SlotName name) {
        long slot = name.on(calendar());
        long horizon = calendar().slotAt(now.plus(FAR)) + 1;
        Long open = node.stamp().borrowed() ? null : node.openSlot();
        if (slot > horizon && (name.dated() || (open != null && open <= horizon + 1))) {
            throw new InvalidInputException(
                    "slot " + name.text() + " is more than a year ahead of the service's clock, by"
                            + " which the current slot is " + calendar().slotAt(now) + "; check the node's clock");
        }
        return slot;
    }

    /** Whether the node has moved past this slot. A borrowed plan binds nothing: the node may have history to report. */
    boolean isPast(long slot) {
        Long open = node.openSlot();
        return open != null && slot < open && !node.stamp().borrowed();
    }

    /** Whether the node has run into the future, and this slot is back in the present. */
    boolean returns(long slot) {
        Long open = node.openSlot();
        return open != null && open > present() + 1 && slot <= present();
    }

    ConflictException refusal(long slot, String reason) {
        Long open = node.openSlot();
        String start = open != null && node.progress().dated() && calendar().hasDate(open)
                ? ", which starts at " + calendar().start(open)
                : "";
        return new ConflictException("slot " + slot + " " + reason + "; the open slot is " + open + start, open);
    }
}
