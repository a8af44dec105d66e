package io.lowtide.store;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;

/** A stored value in pieces, since a busy heap may have no gap for a large one whole. */
public record Encoded(List<ByteBuffer> pieces) {
    int length() {
        return pieces.stream().mapToInt(ByteBuffer::limit).reduce(0, Math::addExact);
    }

    InputStream stream() {
        return new SequenceInputStream(Collections.enumeration(pieces.stream()
                .map(piece -> new ByteArrayInputStream(piece.array(), piece.arrayOffset(), piece.limit()))
                .toList()));
    }

    public byte[] toBytes() {
        ByteBuffer whole = ByteBuffer.allocate(length());
        pieces.forEach(piece -> whole.put(piece.array(), piece.arrayOffset(), piece.limit()));
        return whole.array();
    }
}
