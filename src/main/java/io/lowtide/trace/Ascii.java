package io.lowtide.trace;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Looks at the bytes of a log line, from one position up to another, without decoding them. */
final class Ascii {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long ONES = 0x0101010101010101L;
    private static final int MAX_DIGITS = 18;

    private Ascii() {}

    /** The position of the character, or {@code to}. Most of a log's bytes pass here, so it takes eight at a time. */
    static int find(byte[] line, int from, int to, char wanted) {
        int at = from;
        for (; at + Long.BYTES <= to; at += Long.BYTES) {
            long differences = (long) WORDS.get(line, at) ^ (ONES * wanted);
            long zeroBytes = (differences - ONES) & ~differences & (ONES << 7);
            if (zeroBytes != 0) {
                return at + Long.numberOfTrailingZeros(zeroBytes) / Byte.SIZE;
            }
        }
        while (at < to && line[at] != wanted) {
            at++;
        }
        return Math.min(at, to);
    }

    static int skipSpaces(byte[] line, int from, int to) {
        int at = from;
        while (at < to && line[at] == ' ') {
            at++;
        }
        return at;
    }

    static int skipDigits(byte[] line, int from, int to) {
        int at = from;
        while (at < to && line[at] >= '0' && line[at] <= '9') {
            at++;
        }
        return at;
    }

    static boolean startsWith(byte[] line, int from, int to, String prefix) {
        if (to - from < prefix.length()) {
            return false;
        }
        for (int i = 0; i < prefix.length(); i++) {
            if (line[from + i] != prefix.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    static boolean is(byte[] line, int from, int to, String word) {
        return to - from == word.length() && startsWith(line, from, to, word);
    }

    /** The whole number that is all of these bytes, or -1. */
    static long number(byte[] line, int from, int to) {
        if (from >= to || to - from > MAX_DIGITS) {
            return -1;
        }
        long value = 0;
        for (int i = from; i < to; i++) {
            int digit = line[i] - '0';
            if (digit < 0 || digit > 9) {
                return -1;
            }
            value = value * 10 + digit;
        }
        return value;
    }

    /** Like {@link #number}, with a dash for zero. */
    static long count(byte[] line, int from, int to) {
        return is(line, from, to, "-") ? 0 : number(line, from, to);
    }

    static String text(byte[] line, int from, int to) {
        return new String(line, from, to - from, ISO_8859_1);
    }
}
