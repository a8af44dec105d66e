package io.lowtide.faults;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A backup that a release wrote of a generated fleet, with the answers that the release went on to give. */
record ReleasedBackup(String version) {
    static final Path FOLDER = Path.of("src/test/resources/backups");
    static final String ADMIN_TOKEN = "generated-admin-token-for-tests-only";

    /** A request, the token that it carried, and its answer. */
    record Exchange(String method, String path, String token, JsonNode body, int status, JsonNode answer) {}

    static List<ReleasedBackup> all() throws IOException {
        try (Stream<Path> files = Files.list(FOLDER)) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> name.endsWith(".zip"))
                    .sorted()
                    .map(name -> new ReleasedBackup(name.replaceFirst("\\.zip$", "")))
                    .toList();
        }
    }

    Path zip() {
        return FOLDER.resolve(version + ".zip");
    }

    /** One {@link Exchange} a line. */
    Path sequel() {
        return FOLDER.resolve(version + ".jsonl");
    }
}
