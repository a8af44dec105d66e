package io.lowtide.plan;

/** Requests, and their bytes as far as sizes are known. */
public record Served(double requests, double bytes) {
    public static final Served NOTHING = new Served(0, 0);

    public Served plus(Served other) {
        return new Served(requests + other.requests, bytes + other.bytes);
    }

    Served max(Served other) {
        return new Served(Math.max(requests, other.requests), Math.max(bytes, other.bytes));
    }
}
