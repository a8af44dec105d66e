package io.lowtide.web;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.fleet.SlotName;
import org.jspecify.annotations.Nullable;

/** Query parameters that several routes take. */
final class Queries {
    private Queries() {}

    /** An offset's plus sign arrives as a space unless it was encoded. */
    static @Nullable SlotName slot(@Nullable String text) {
        return text == null ? null : new SlotName(text.contains("T") ? text.replace(' ', '+') : text);
    }

    static int within(String name, int value, int least, int most) {
        if (value < least || value > most) {
            throw new InvalidInputException(name + " is " + value + "; give " + least + " to " + most);
        }
        return value;
    }
}
