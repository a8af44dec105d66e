package io.lowtide.store;

/** A row changed after it was read. Nothing was written; read it again and start over. */
public final class ChangedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public ChangedException() {
        super("a row changed while it was being worked on", null, false, false);
    }
}
