package io.lowtide.demand;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Amounts of bytes as people write them: {@code 200GB} is decimal, {@code 200GiB} binary. */
public final class ByteSize {
    private static final String PREFIXES = "KMGTP";
    private static final Pattern SPELLING =
            Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?) ?(?:([KMGTP])(I)?)?B?", Pattern.CASE_INSENSITIVE);

    private ByteSize() {}

    public static long parse(String text) {
        Matcher parts = SPELLING.matcher(text.strip());
        if (parts.matches()) {
            String prefix = parts.group(2);
            int power = prefix == null ? 0 : PREFIXES.indexOf(prefix.toUpperCase(Locale.ROOT)) + 1;
            BigDecimal unit = BigDecimal.valueOf(parts.group(3) == null ? 1000 : 1024);
            BigDecimal bytes = new BigDecimal(parts.group(1)).multiply(unit.pow(power));
            if (bytes.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) <= 0) {
                return bytes.setScale(0, RoundingMode.DOWN).longValue();
            }
        }
        throw new InvalidInputException(InvalidInputException.quote(text)
                + " is not an amount of bytes; write it like 1048576, 500MB, 200GB or 1.5TiB");
    }

    /** In decimal units, to about three digits. */
    public static String format(double bytes) {
        int power = 0;
        double scaled = bytes;
        while (Math.abs(scaled) >= 999.5 && power < PREFIXES.length()) {
            scaled /= 1000;
            power++;
        }
        String digits = String.format(Locale.ROOT, power == 0 || Math.abs(scaled) >= 99.95 ? "%.0f" : "%.1f", scaled);
        return digits + " " + (power == 0 ? "" : String.valueOf(PREFIXES.charAt(power - 1))) + "B";
    }
}
