package io.lowtide.cli;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.store.embedded.Database;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which database {@code backup} and {@code restore} work on. */
final class DatabaseOption {
    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            description = "Where the embedded database lives. Default: " + ServerOptions.DEFAULT_DATA_DIRECTORY
                    + ", unless SPRING_DATASOURCE_URL names an external one.")
    private @Nullable Path dataDirectory;

    Optional<Database> external() {
        Optional<Database> external = new ServerOptions().externalDatabase();
        if (external.isPresent() && dataDirectory != null) {
            throw new InvalidInputException("both --data-dir and SPRING_DATASOURCE_URL name a database; give one");
        }
        return external;
    }

    Path dataDirectory() {
        return dataDirectory == null ? Path.of(ServerOptions.DEFAULT_DATA_DIRECTORY) : dataDirectory;
    }

    @Override
    public String toString() {
        return external().map(Database::toString).orElse(dataDirectory().toString());
    }
}
