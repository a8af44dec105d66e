package io.lowtide.support;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** The real traces, logs and reference vectors, which are kept outside the project. */
public final class Shared {
    private Shared() {}

    /** A file under {@code ../shared}, or under {@code LOWTIDE_SHARED}; skips the test where it is absent. */
    public static Path file(String name) {
        Path file = Path.of(System.getenv().getOrDefault("LOWTIDE_SHARED", "../shared"), name);
        assumeTrue(Files.exists(file), () -> file + " is absent: this data is not part of the project");
        return file.toAbsolutePath().normalize();
    }
}
