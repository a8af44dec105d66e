package io.lowtide.agent;

import java.io.IOException;
import java.time.Duration;

/** The service did not answer, or refused. */
final class ServiceException extends IOException {
    private static final long serialVersionUID = 1L;

    private final boolean passing;
    private final Duration retryAfter;

    /** @param passing whether waiting alone may cure it */
    ServiceException(String message, boolean passing, Duration retryAfter) {
        super(message);
        this.passing = passing;
        this.retryAfter = retryAfter;
    }

    boolean passing() {
        return passing;
    }

    Duration retryAfter() {
        return retryAfter;
    }
}
