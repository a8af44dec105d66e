package io.lowtide.store;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Contents;
import io.lowtide.demand.Report;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.function.IntToLongFunction;

/** SHA-256 digests that are stored, so what goes into each is fixed. */
public final class Digests {
    private final MessageDigest sha = sha256();
    private final ByteBuffer buffer = ByteBuffer.allocate(4096);

    private Digests() {}

    static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java platform has SHA-256", e);
        }
    }

    public static byte[] of(String token) {
        return sha256().digest(token.getBytes(StandardCharsets.UTF_8));
    }

    /** The same for the same report in any row order or encoding. */
    public static byte[] of(Report report) {
        Digests digest = new Digests();
        digest.add(
                report.demand().contents(),
                report.demand().sizes(),
                report.demand().amounts());
        digest.add(report.described());
        if (report.candidates() != null) {
            digest.add(report.candidates());
        }
        return digest.sha.digest();
    }

    private void add(Candidates candidates) {
        add(candidates.contents(), candidates.sizes(), candidates.attributes());
    }

    private void add(Contents contents, long[] sizes, double[]... columns) {
        add(2, i -> i == 0 ? contents.size() : columns.length);
        add(contents.size(), i -> contents.offset(i + 1));
        sha.update(contents.utf8());
        add(sizes.length, i -> sizes[i]);
        for (double[] column : columns) {
            add(column.length, i -> Double.doubleToLongBits(column[i]));
        }
    }

    private void add(int count, IntToLongFunction values) {
        for (int i = 0; i < count; i++) {
            buffer.putLong(values.applyAsLong(i));
            if (!buffer.hasRemaining() || i == count - 1) {
                sha.update(buffer.flip());
                buffer.clear();
            }
        }
    }
}
