package io.lowtide.trace;

import io.lowtide.demand.InvalidInputException;

/** Input whose encoding or structure is broken, so that no value can be taken from it. */
public final class UnreadableInputException extends InvalidInputException {
    private static final long serialVersionUID = 1L;

    public UnreadableInputException(String message) {
        super(message);
    }

    public UnreadableInputException(String message, Throwable cause) {
        super(message, cause);
    }
}
