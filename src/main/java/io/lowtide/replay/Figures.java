package io.lowtide.replay;

import io.lowtide.demand.ByteSize;
import io.lowtide.demand.SlotCalendar;
import io.lowtide.plan.Budget;
import io.lowtide.plan.Served;
import io.lowtide.trace.Trace;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.LocalDateTime;
import java.util.Locale;

/** Numbers as people read them, the same in every locale. */
final class Figures {
    static final String NONE = "-";

    private Figures() {}

    static String percent(double ratio) {
        return Double.isFinite(ratio) ? String.format(Locale.ROOT, "%.1f%%", 100 * ratio) : NONE;
    }

    static String share(double ratio) {
        return rounded(100 * ratio) + "%";
    }

    /** To three digits. */
    static String rounded(double value) {
        return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
    }

    static String whole(double value) {
        return String.format(Locale.ROOT, "%,.0f", value);
    }

    static String count(double value, String noun) {
        return whole(value) + " " + noun + (value == 1 ? "" : "s");
    }

    static String traffic(Served served, boolean inBytes) {
        return inBytes ? ByteSize.format(served.bytes()) : whole(served.requests());
    }

    static String capacity(Budget capacity) {
        String contents = capacity.limitsContents() ? count((double) capacity.contents(), "content") : "";
        String bytes = capacity.limitsBytes() ? ByteSize.format((double) capacity.bytes()) : "";
        return contents.isEmpty() || bytes.isEmpty() ? contents + bytes : contents + " in " + bytes;
    }

    static String length(SlotCalendar calendar) {
        double seconds = (double) calendar.seconds();
        if (calendar.months() > 0) {
            return count(calendar.months(), "month");
        } else if (seconds % 86_400 == 0) {
            return count(seconds / 86_400, "day");
        } else if (seconds % 3600 == 0) {
            return count(seconds / 3600, "hour");
        }
        return seconds % 60 == 0 ? count(seconds / 60, "minute") : count(seconds, "second");
    }

    static LocalDateTime start(Trace trace, int slot) {
        return LocalDateTime.ofInstant(
                trace.calendar().start(trace.slot(slot)), trace.calendar().zone());
    }

    static String slot(Trace trace, int slot) {
        if (!trace.isDated()) {
            return Long.toString(trace.slot(slot));
        }
        LocalDateTime start = start(trace, slot);
        return trace.calendar().seconds() % 86_400 == 0
                ? start.toLocalDate().toString()
                : start.toString().replace('T', ' ');
    }
}
