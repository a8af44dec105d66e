package io.lowtide.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import io.lowtide.demand.InvalidInputException;
import io.lowtide.store.backup.Restore;
import io.lowtide.store.embedded.Database;
import io.lowtide.store.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "restore", description = "Loads a backup into an empty database, embedded or external.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class RestoreCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Parameters(paramLabel = "FILE", description = "What 'lowtide backup' wrote, or - for standard input.")
    private Path file;

    @Mixin
    private DatabaseOption target;

    @Override
    public Integer call() throws IOException, SQLException {
        // Outside Spring, Flyway's progress would go to standard output. Its failures arrive as exceptions.
        if (LoggerFactory.getLogger("org.flywaydb") instanceof Logger flyway) {
            flyway.setLevel(Level.OFF);
        }
        Optional<Database> external = target.external();
        try (InputStream in = open()) {
            Restore restore = Restore.from(in);
            if (external.isPresent()) {
                load(restore, external.get());
            } else {
                try (EmbeddedPostgres postgres =
                        EmbeddedPostgres.start(target.dataDirectory()).closedAtExit()) {
                    load(restore, postgres.database());
                }
            }
        }
        return ExitCode.OK;
    }

    private InputStream open() throws IOException {
        if (file.toString().equals("-")) {
            return System.in;
        }
        if (!Files.isReadable(file) || Files.isDirectory(file)) {
            throw new InvalidInputException(file + " is not a file that you can read");
        }
        return Files.newInputStream(file);
    }

    private void load(Restore restore, Database database) throws IOException, SQLException {
        PrintWriter err = spec.commandLine().getErr();
        long rows = restore.into(database, warning -> err.println("lowtide: " + warning));
        err.println("Restored " + rows + " rows to " + target + ".");
    }
}
