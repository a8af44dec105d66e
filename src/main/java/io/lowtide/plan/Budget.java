package io.lowtide.plan;

/** A bound on a number of contents and on their bytes. Either may be {@link #UNLIMITED}. */
public record Budget(long contents, long bytes) {
    public static final long UNLIMITED = Long.MAX_VALUE;
    public static final Budget NONE = new Budget(UNLIMITED, UNLIMITED);

    public boolean limitsContents() {
        return contents != UNLIMITED;
    }

    public boolean limitsBytes() {
        return bytes != UNLIMITED;
    }

    public boolean limits() {
        return limitsContents() || limitsBytes();
    }

    boolean covers(long count, long size) {
        return count <= contents && size <= bytes;
    }

    Budget less(long count, long size) {
        return new Budget(
                limitsContents() ? Math.max(0, contents - count) : UNLIMITED,
                limitsBytes() ? Math.max(0, bytes - size) : UNLIMITED);
    }

    /** The count as the length of an array. */
    int count() {
        return (int) Math.min(contents, Integer.MAX_VALUE);
    }
}
