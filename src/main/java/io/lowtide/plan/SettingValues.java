package io.lowtide.plan;

import static io.lowtide.demand.InvalidInputException.quote;

import io.lowtide.demand.ByteSize;
import io.lowtide.demand.InvalidInputException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/** Settings as they were given, read by type. Every refusal names the setting and what it takes. */
record SettingValues(Map<String, ?> given) {
    String text(String name, String otherwise) {
        Object value = given.get(name);
        if (value == null || value instanceof String) {
            return value == null ? otherwise : (String) value;
        }
        throw refusal(name, "text");
    }

    String choice(String name, String otherwise, List<String> choices) {
        Object value = given.get(name);
        if (value != null && !(value instanceof String word && choices.contains(word))) {
            throw refusal(name, "one of " + String.join(", ", choices));
        }
        return text(name, otherwise);
    }

    double number(String name, double otherwise, double least, double most) {
        Object value = given.get(name);
        if (value == null) {
            return otherwise;
        }
        if (value instanceof Number number && number.doubleValue() >= least && number.doubleValue() <= most) {
            return number.doubleValue();
        }
        throw refusal(name, "a number from " + plain(least) + " to " + plain(most));
    }

    long whole(String name, long otherwise, long least, long most) {
        Object value = given.get(name);
        return value == null ? otherwise : whole(name, value, least, most);
    }

    /** Whole bytes, as a number or as text such as 200GB. */
    long bytes(String name, long least, long most) {
        if (given.get(name) instanceof String text) {
            try {
                return whole(name, (Object) ByteSize.parse(text), least, most);
            } catch (InvalidInputException e) {
                throw refusal(name, "bytes from " + least + " to " + most + ", or text such as 200GB");
            }
        }
        return whole(name, Budget.UNLIMITED, least, most);
    }

    private long whole(String name, Object value, long least, long most) {
        if (value instanceof Number number) {
            double real = number.doubleValue();
            if (real == Math.rint(real) && real >= (double) least && real <= (double) most) {
                return number.longValue();
            }
        }
        throw refusal(name, "a whole number from " + least + " to " + most);
    }

    private InvalidInputException refusal(String name, String wanted) {
        Object value = given.get(name);
        String shown = value instanceof Number ? value.toString() : quote(String.valueOf(value));
        return new InvalidInputException(name + " is " + shown + "; give " + wanted);
    }

    private static String plain(double bound) {
        return BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
    }
}
