package io.lowtide.trace;

import java.util.List;

/**
 * A trace, with what its reader has to say.
 *
 * @param countedLines the rows of a CSV trace, or the lines of a log that are demand
 * @param skippedLines the lines of a log that were unreadable
 * @param notes sentences for the user
 */
public record Reading(Trace trace, long countedLines, long skippedLines, List<String> notes) {}
