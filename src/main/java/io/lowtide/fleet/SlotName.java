package io.lowtide.fleet;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.demand.SlotCalendar;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.regex.Pattern;

/** A slot as a user names it: an integer, or a date or date-time that each node reads on its own calendar. */
public record SlotName(String text) {
    private static final Pattern INTEGER = Pattern.compile("-?\\d+");
    private static final int MAX_DIGITS = 15;

    public SlotName {
        if (!INTEGER.matcher(text).matches()) {
            var unused = SlotCalendar.DAILY_UTC.slotAt(text);
        } else if (text.replace("-", "").length() > MAX_DIGITS) {
            throw new InvalidInputException("slot " + InvalidInputException.quote(text) + " is too large; give at most "
                    + MAX_DIGITS + " digits");
        }
    }

    public boolean dated() {
        return !INTEGER.matcher(text).matches();
    }

    public long on(SlotCalendar calendar) {
        return dated() ? calendar.slotAt(text) : Long.parseLong(text);
    }

    /** The last slot of a span that ends here: a date counts to its end, and a time up to that moment. */
    long lastOn(SlotCalendar calendar) {
        if (!dated()) {
            return on(calendar);
        }
        if (text.length() == "2026-03-01".length()) {
            return calendar.slotAt(LocalDate.parse(text).atTime(LocalTime.MAX));
        }
        SlotCalendar seconds = new SlotCalendar(0, 1, calendar.zone());
        return calendar.slotAt(seconds.start(seconds.slotAt(text)).minusSeconds(1));
    }
}
