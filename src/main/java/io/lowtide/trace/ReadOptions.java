package io.lowtide.trace;

import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * How to read traces and logs. What is null is found from the content.
 *
 * @param slotLength an ISO 8601 duration
 */
public record ReadOptions(LogRules rules, @Nullable String slotLength, String timeZone, Spelling spelling) {
    public static final ReadOptions DEFAULT =
            new ReadOptions(LogRules.DEFAULT, null, "UTC", new Spelling(null, null, null));

    /** Settles what a CSV file leaves open. */
    public record Spelling(
            @Nullable Charset encoding,
            @Nullable DecimalMark decimalMark,
            @Nullable DateOrder dateOrder) {}

    public enum DecimalMark {
        POINT,
        COMMA
    }

    public enum DateOrder {
        DMY,
        MDY
    }
}
