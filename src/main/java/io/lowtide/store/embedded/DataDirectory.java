package io.lowtide.store.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.lowtide.demand.InvalidInputException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/**
 * The sole right to the embedded database's files. They live in a folder of their own that only its owner can enter,
 * so that the directory a user names keeps its permissions and whatever else it holds.
 */
final class DataDirectory implements Closeable {
    static final boolean POSIX =
            FileSystems.getDefault().supportedFileAttributeViews().contains("unix");
    static final String FOLDER = "postgresql";
    static final String CLUSTER = "data";
    static final String PASSWORD = "password";

    // initdb hands its own path to a shell, inside double quotes.
    private static final Pattern SHELL_SYNTAX = Pattern.compile("[\"$`\\\\\\p{Cntrl}]");
    // Closing any descriptor of a file drops this process's lock on it, so a second taker must not open it.
    private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

    private final Path folder;
    private final FileChannel lock;

    private DataDirectory(Path folder, FileChannel lock) {
        this.folder = folder;
        this.lock = lock;
    }

    static DataDirectory lock(Path directory) throws IOException {
        Path folder = create(directory.toAbsolutePath());
        if (!HELD.add(folder)) {
            throw new InUseException(directory);
        }
        FileChannel lock = null;
        try {
            lock = FileChannel.open(folder.resolve("lock"), CREATE, WRITE);
            if (lock.tryLock() == null) {
                throw new InUseException(directory);
            }
            return new DataDirectory(folder, lock);
        } catch (IOException e) {
            if (lock != null) {
                lock.close();
            }
            HELD.remove(folder);
            throw e instanceof AccessDeniedException ? notWritable(directory, e) : e;
        }
    }

    private static Path create(Path directory) throws IOException {
        if (POSIX && SHELL_SYNTAX.matcher(directory.toString()).find()) {
            throw new InvalidInputException("PostgreSQL cannot run from a path that holds \", $, ` or \\: "
                    + InvalidInputException.quote(directory.toString()) + "; choose another --data-dir");
        }
        Path folder = directory.resolve(FOLDER);
        if (Files.exists(directory) && !Files.isDirectory(directory)) {
            throw new InvalidInputException(directory + " is a file; --data-dir takes a directory");
        }
        try {
            if (!Files.isDirectory(directory)) {
                Files.createDirectories(directory);
            }
            Files.createDirectory(folder);
        } catch (FileAlreadyExistsException e) {
            if (!Files.exists(folder.resolve("lock")) && Files.isReadable(folder) && !isEmpty(folder)) {
                throw new InvalidInputException(folder + " was not made by Lowtide; choose another --data-dir", e);
            }
        } catch (IOException e) {
            throw notWritable(directory, e);
        }
        if (POSIX && Files.isWritable(folder)) {
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        }
        return folder.toRealPath();
    }

    private static boolean isEmpty(Path folder) {
        String[] names = folder.toFile().list();
        return names != null && names.length == 0;
    }

    private static IOException notWritable(Path directory, IOException cause) {
        String reason = cause instanceof AccessDeniedException ? "permission denied" : cause.getMessage();
        return new IOException(
                "cannot write to " + directory + " (" + reason + "); run as its owner or choose another --data-dir",
                cause);
    }

    Path folder() {
        return folder;
    }

    Path cluster() {
        return folder.resolve(CLUSTER);
    }

    /** Writes a file that only its owner reads, and waits for the disk. */
    static void writePrivate(Path file, String text) throws IOException {
        Files.deleteIfExists(file);
        try (FileChannel channel = FileChannel.open(file, CREATE, WRITE)) {
            if (POSIX) {
                Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
            }
            ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(UTF_8));
            while (bytes.hasRemaining()) {
                channel.write(bytes);
            }
            channel.force(true);
        }
    }

    /** Gives a finished folder its lasting name, so that a start that was cut short leaves nothing half made. */
    static void publish(Path finished, Path name) throws IOException {
        Files.move(finished, name);
        if (POSIX) {
            try (FileChannel parent = FileChannel.open(name.resolveSibling("."), READ)) {
                parent.force(true);
            }
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
        HELD.remove(folder);
    }

    static final class InUseException extends IOException {
        private static final long serialVersionUID = 1L;

        InUseException(Path directory) {
            super(directory + " is in use by another Lowtide; stop that one or choose another --data-dir");
        }
    }
}
