package io.lowtide.demand;

/** Input that is larger than a stated limit. */
public final class LimitExceededException extends InvalidInputException {
    private static final long serialVersionUID = 1L;

    public LimitExceededException(String message) {
        super(message);
    }

    public LimitExceededException(String message, Throwable cause) {
        super(message, cause);
    }
}
