package io.lowtide.agent;

import io.lowtide.demand.Values;

/** A content cannot be held, and trying again at once would not help. */
final class Refused extends Exception {
    private static final long serialVersionUID = 1L;

    private final Refusal reason;
    private final long size;

    Refused(Refusal reason) {
        this(reason, Values.UNKNOWN_SIZE);
    }

    Refused(Refusal reason, long size) {
        super(reason.description(), null, false, false);
        this.reason = reason;
        this.size = size;
    }

    Refusal reason() {
        return reason;
    }

    /** The content's true size, where that is the trouble. */
    long size() {
        return size;
    }
}
