package io.lowtide.web.page;

import java.time.Instant;

/**
 * What every page needs beside its own subject.
 *
 * @param notice a line for the top of the page, or empty
 * @param csrf the token that each form carries
 */
public record Frame(String notice, boolean signedIn, String csrf, Instant now) {}
