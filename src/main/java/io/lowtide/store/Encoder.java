package io.lowtide.store;

import io.lowtide.demand.Contents;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Writes the parts of a stored value, compactly and without loss. {@link Decoder} reads them.
 *
 * <p>Counts are unsigned varints of seven bits a byte, low bits first. Each content id is the length of the prefix that
 * it shares with the one before, the length of the rest, and the rest. A column of doubles starts with a byte that says
 * how all its values are written.
 */
final class Encoder {
    static final int ZEROS = 0;
    static final int WHOLE = 1;
    static final int FLOATS = 2;
    static final int DOUBLES = 3;
    static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private static final int LONGEST_VARINT = 10;

    private static final int PIECE_BYTES = 256 << 10;

    private final List<ByteBuffer> pieces = new ArrayList<>();
    private byte[] bytes;
    private int length;

    Encoder(int version, long expectedBytes) {
        bytes = new byte[(int) Math.min(expectedBytes + 64, PIECE_BYTES)];
        count(version);
    }

    Encoded finish() {
        pieces.add(ByteBuffer.wrap(bytes, 0, length));
        return new Encoded(pieces);
    }

    void count(long value) {
        reserve(LONGEST_VARINT);
        length = varint(bytes, length, value);
    }

    void fixed(long value) {
        reserve(Long.BYTES);
        LONG.set(bytes, length, value);
        length += Long.BYTES;
    }

    void text(String text) {
        byte[] utf8 = text.getBytes(StandardCharsets.UTF_8);
        count(utf8.length);
        append(utf8, 0, utf8.length);
    }

    void contents(Contents contents) {
        byte[] utf8 = contents.utf8();
        count(contents.size());
        count(utf8.length);
        for (int i = 0; i < contents.size(); i++) {
            int start = contents.offset(i);
            int end = contents.offset(i + 1);
            int shared = i == 0 ? 0 : Arrays.mismatch(utf8, contents.offset(i - 1), start, utf8, start, end);
            count(shared);
            count(end - start - shared);
            append(utf8, start + shared, end - start - shared);
        }
    }

    /** Each size plus one, so that an unknown size is zero; nothing but a zero where all are unknown. */
    void sizes(long[] sizes) {
        boolean known = false;
        for (long size : sizes) {
            known |= size >= 0;
        }
        count(known ? WHOLE : ZEROS);
        for (int i = 0; known && i < sizes.length; i++) {
            count(sizes[i] + 1);
        }
    }

    void positions(int[] positions) {
        count(positions.length);
        for (int position : positions) {
            count(position);
        }
    }

    void columns(double[][] columns) {
        count(columns.length);
        for (double[] column : columns) {
            column(column);
        }
    }

    void column(double[] column) {
        int kind = kind(column);
        count(kind);
        if (kind == WHOLE) {
            for (double value : column) {
                count((long) value);
            }
        } else if (kind == FLOATS) {
            for (double value : column) {
                reserve(Float.BYTES);
                INT.set(bytes, length, Float.floatToRawIntBits((float) value));
                length += Float.BYTES;
            }
        } else if (kind == DOUBLES) {
            for (double value : column) {
                fixed(Double.doubleToRawLongBits(value));
            }
        }
    }

    /** The most compact kind that holds every value exactly. */
    private static int kind(double[] column) {
        long bits = 0;
        int whole = 0;
        for (; whole < column.length && column[whole] == Math.rint(column[whole]) && column[whole] < 0x1p62; whole++) {
            bits |= Double.doubleToRawLongBits(column[whole]);
        }
        if (whole == column.length && bits >= 0) {
            return bits == 0 ? ZEROS : WHOLE;
        }
        for (double value : column) {
            if ((float) value != value) {
                return DOUBLES;
            }
        }
        return FLOATS;
    }

    private void append(byte[] source, int from, int count) {
        reserve(count);
        System.arraycopy(source, from, bytes, length, count);
        length += count;
    }

    private void reserve(int more) {
        if (more > bytes.length - length) {
            pieces.add(ByteBuffer.wrap(bytes, 0, length));
            bytes = new byte[Math.max(more, Math.min(2 * bytes.length, PIECE_BYTES))];
            length = 0;
        }
    }

    private static int varint(byte[] target, int start, long value) {
        int at = start;
        long rest = value;
        while ((rest & ~0x7fL) != 0) {
            target[at++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        target[at] = (byte) rest;
        return at + 1;
    }
}
