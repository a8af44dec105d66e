package io.lowtide.fleet;

import io.lowtide.plan.NodeSettings;
import java.util.function.Function;

/**
 * A body that is read only once there is memory for it, and perhaps more than once.
 *
 * @param bytes its size, unzipped
 */
public record Submission<T>(long bytes, Function<NodeSettings, T> reader) {
    public static <T> Submission<T> of(T value) {
        return new Submission<>(0, settings -> value);
    }
}
