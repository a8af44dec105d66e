package io.lowtide.cli;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.store.backup.Backup;
import io.lowtide.store.embedded.Database;
import io.lowtide.store.embedded.EmbeddedPostgres;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "backup", description = "Writes a consistent copy of the database, whether the service runs or not.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class BackupCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Parameters(paramLabel = "FILE", description = "The zip file to write, or - for standard output.")
    private Path file;

    @Mixin
    private DatabaseOption source;

    @Option(names = "--force", description = "Replace FILE, once the new backup is complete.")
    private boolean force;

    @Override
    public Integer call() throws IOException, SQLException {
        long rows = file.toString().equals("-") ? write(new FileOutputStream(FileDescriptor.out)) : writeFile();
        spec.commandLine().getErr().println("Backed up " + rows + " rows of " + source + ".");
        return ExitCode.OK;
    }

    private long writeFile() throws IOException, SQLException {
        Path folder = file.toAbsolutePath().resolveSibling(".").normalize();
        if (Files.exists(file) && !Files.isRegularFile(file)) {
            throw new InvalidInputException(file + " is not a plain file; name one, or - for standard output");
        }
        if (Files.exists(file) && !force) {
            throw new InvalidInputException(file + " exists; choose another name, or add --force");
        }
        if (!Files.isDirectory(folder) || !Files.isWritable(folder)) {
            throw new InvalidInputException(folder + " is not a directory that you can write to");
        }
        // Only its owner reads a temporary file, and a backup that was cut short never bears the name.
        Path unfinished = Files.createTempFile(folder, ".lowtide-backup", null);
        unfinished.toFile().deleteOnExit();
        try {
            long rows;
            try (FileOutputStream out = new FileOutputStream(unfinished.toFile())) {
                rows = write(out);
                out.getFD().sync();
            }
            Files.move(unfinished, file, ATOMIC_MOVE);
            return rows;
        } finally {
            Files.deleteIfExists(unfinished);
        }
    }

    private long write(OutputStream out) throws IOException, SQLException {
        Optional<Database> running = source.external();
        Path directory = source.dataDirectory();
        if (running.isEmpty()) {
            if (!EmbeddedPostgres.exists(directory)) {
                throw new InvalidInputException(
                        directory + " holds no database; give --data-dir, or set SPRING_DATASOURCE_URL");
            }
            running = EmbeddedPostgres.running(directory);
        }
        if (running.isPresent()) {
            return Backup.write(running.get(), out);
        }
        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(directory).closedAtExit()) {
            return Backup.write(postgres.database(), out);
        }
    }
}
