package io.lowtide.plan;

/** What a cache that is limited in bytes serves the most of. */
public enum Objective {
    BYTES,
    REQUESTS
}
