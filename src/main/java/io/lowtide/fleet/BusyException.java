package io.lowtide.fleet;

/** The service cannot take a request now. Nothing was changed, and the same request may be sent again. */
public final class BusyException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public BusyException(String message) {
        super(message, null, false, false);
    }
}
