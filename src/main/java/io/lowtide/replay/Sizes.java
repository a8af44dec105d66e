package io.lowtide.replay;

import io.lowtide.demand.Values;
import io.lowtide.trace.Trace;

/**
 * The sizes of a trace's contents. As in the service, one of unknown size takes the room of the mean known one, and
 * adds nothing to the bytes served.
 *
 * @param unknown how many contents have no size
 * @param total the room that all contents take
 */
record Sizes(long mean, int unknown, double total) {
    static Sizes of(Trace trace) {
        double sum = 0;
        int unknown = 0;
        int count = trace.contents().size();
        for (int content = 0; content < count; content++) {
            sum += bytes(trace.size(content));
            unknown += trace.size(content) == Values.UNKNOWN_SIZE ? 1 : 0;
        }
        double mean = unknown == count ? 0 : Math.ceil(sum / (count - unknown));
        return new Sizes((long) mean, unknown, sum + mean * unknown);
    }

    long room(long size) {
        return size == Values.UNKNOWN_SIZE ? mean : size;
    }

    static double bytes(long size) {
        return (double) Math.max(0, size);
    }
}
