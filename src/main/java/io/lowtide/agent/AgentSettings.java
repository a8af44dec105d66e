package io.lowtide.agent;

import io.lowtide.trace.LogRules;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What an operator tells the agent. The node's capacity and calendar come from the service. */
public record AgentSettings(Service service, Logs logs, Fill fill, Path state) {

    /** If the service does not know the node, it is created with the settings {@code newNode}, if there are any. */
    public record Service(URI url, String node, @Nullable String token, Map<String, Object> newNode) {
        @Override
        public String toString() {
            return node + " at " + url;
        }
    }

    /** A slot's lines may still be written for {@code grace} after its end. */
    public record Logs(List<Path> files, LogRules rules, Duration grace) {}

    /** A rate of 0 is no limit. */
    public record Fill(Mode mode, Map<String, String> headers, Window window, long bytesPerSecond) {}

    /** How a plan becomes cached content. */
    public sealed interface Mode {}

    public record Mirroring(URI origin, Path directory) implements Mode {}

    public record Warming(URI cache, boolean purge) implements Mode {}
}
