package io.lowtide.demand;

import static io.lowtide.demand.InvalidInputException.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.regex.Pattern;

/** The rules for single values, the same in a report, a trace and a flag. */
public final class Values {
    public static final int MAX_CONTENT_BYTES = 2048;

    /** Bounds demands and attributes, so that sums of their squares stay far from overflow. */
    public static final double MAX_MAGNITUDE = 1e15;

    public static final long MAX_SIZE = 1_000_000_000_000_000L;
    public static final long UNKNOWN_SIZE = -1;

    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,127}");

    private Values() {}

    /** The UTF-8 form of a valid content id. */
    public static byte[] content(String id) {
        if (id.isEmpty()) {
            throw new InvalidInputException("content is empty; give the content's id");
        }
        for (int i = 0; i < id.length(); i++) {
            char c = id.charAt(i);
            if (Character.isISOControl(c)) {
                throw new InvalidInputException(
                        "content " + quote(id) + " has a control character; percent-encode or remove it");
            }
            if (Character.isSurrogate(c)) {
                if (!Character.isSupplementaryCodePoint(id.codePointAt(i))) {
                    throw new InvalidInputException(
                            "content " + quote(id) + " has half of a surrogate pair; send valid Unicode");
                }
                i++;
            }
        }
        byte[] bytes = id.getBytes(UTF_8);
        if (bytes.length > MAX_CONTENT_BYTES) {
            throw new InvalidInputException(
                    "content " + quote(id) + " is " + bytes.length + " bytes long; shorten it to " + MAX_CONTENT_BYTES);
        }
        return bytes;
    }

    public static double demand(double value) {
        if (!(value >= 0 && value <= MAX_MAGNITUDE)) {
            throw new InvalidInputException("demand is " + value + "; give a number from 0 to 1e15");
        }
        return value + 0.0; // turns -0 into 0
    }

    public static double attribute(double value) {
        if (!(Math.abs(value) <= MAX_MAGNITUDE)) {
            throw new InvalidInputException("attributes holds " + value + "; give numbers from -1e15 to 1e15");
        }
        return value + 0.0;
    }

    public static long size(long bytes) {
        if (bytes < 0 || bytes > MAX_SIZE) {
            throw new InvalidInputException("size is " + bytes + "; give whole bytes from 0 to 1e15, or leave it out");
        }
        return bytes;
    }

    public static boolean isName(String name) {
        return NAME.matcher(name).matches();
    }

    /** Checks a node id or a group name; {@code what} says which, for the message. */
    public static String name(String what, String name) {
        if (!isName(name)) {
            throw new InvalidInputException(what + " " + quote(name)
                    + " is not valid; use 1 to 128 letters, digits, '.', '_' or '-', starting with a letter or digit");
        }
        return name;
    }
}
