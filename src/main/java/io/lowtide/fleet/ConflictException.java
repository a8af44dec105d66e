package io.lowtide.fleet;

import org.jspecify.annotations.Nullable;

/** A request that does not suit the state that the node is in. */
public final class ConflictException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final @Nullable Long openSlot;

    ConflictException(String message, @Nullable Long openSlot) {
        super(message, null, false, false);
        this.openSlot = openSlot;
    }

    public @Nullable Long openSlot() {
        return openSlot;
    }
}
