package io.lowtide.store.embedded;

import static io.lowtide.support.TestDatabase.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.lowtide.demand.InvalidInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(OS.WINDOWS)
class EmbeddedPostgresTest {
    private static Path directory;
    private static Path pidFile;

    @BeforeAll
    static void create(@TempDir Path home) throws IOException {
        Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("rwx------"));
        directory = home.resolve("it's my data");
        pidFile = directory.resolve("postgresql/data/postmaster.pid");
        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(directory)) {
            query(postgres.database(), "CREATE TABLE kept AS SELECT 'still here' AS note");
        }
    }

    @Test
    void start_again_keepsTheDataAndIsDurableAndPrivate() throws IOException {
        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(directory)) {
            Database database = postgres.database();

            assertThat(query(database, "SELECT note FROM kept")).containsExactly("still here");
            assertThat(query(database, "SHOW fsync")).containsExactly("on");
            assertThat(query(database, "SHOW synchronous_commit")).containsExactly("on");
            assertThat(query(database, "SHOW listen_addresses")).containsExactly("127.0.0.1");
            assertThat(query(database, "SHOW is_superuser")).containsExactly("off");
            assertThat(Files.readAllLines(pidFile).get(4)).as("socket folder").isEmpty();
            assertThatThrownBy(new Database(database.url(), "lowtide", "wrong")::connect)
                    .hasMessageContaining("password authentication failed");
            assertThatThrownBy(new Database(database.url(), "postgres", database.password())::connect)
                    .hasMessageContaining("no pg_hba.conf entry");
            assertThat(Files.getPosixFilePermissions(directory.resolve("postgresql")))
                    .isEqualTo(PosixFilePermissions.fromString("rwx------"));
            assertThat(directory.resolve("postgresql/postgresql.log")).content().doesNotContain(database.password());
        }
        assertThat(pidFile).doesNotExist();
    }

    @Test
    void start_directoryInUse_isRefusedAndLeavesTheFirstRunning() throws IOException {
        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(directory)) {
            Database database = postgres.database();

            assertThatThrownBy(() -> EmbeddedPostgres.start(directory)).hasMessageContaining("in use by another");
            assertThat(EmbeddedPostgres.running(directory)).contains(database);
        }
        assertThat(EmbeddedPostgres.running(directory)).isEmpty();
    }

    @Test
    void start_stalePidFileNamesAStranger_leavesThatProcessAlone() throws IOException {
        Process stranger = new ProcessBuilder("sleep", "120").start();
        Files.write(pidFile, List.of("" + stranger.pid(), "/", "0", "1", "", "127.0.0.1", "0 0", "ready"));

        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(directory)) {
            assertThat(query(postgres.database(), "SELECT note FROM kept")).containsExactly("still here");
            assertThat(stranger.isAlive()).isTrue();
        } finally {
            stranger.destroy();
        }
    }

    @Test
    void database_postmasterKilled_comesBackAtTheSameAddress() throws IOException {
        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(directory)) {
            Database database = postgres.database();
            String killed = Files.readAllLines(pidFile).get(0);

            ProcessHandle.of(Long.parseLong(killed)).orElseThrow().destroyForcibly();

            await().atMost(Duration.ofMinutes(1)).ignoreExceptions().untilAsserted(() -> {
                assertThat(Files.readAllLines(pidFile).get(0)).isNotEqualTo(killed);
                assertThat(query(database, "SELECT note FROM kept")).containsExactly("still here");
            });
        }
    }

    @Test
    void database_anotherMajorVersion_namesTheWayOver(@TempDir Path other) throws IOException {
        Files.writeString(
                Files.createDirectories(other.resolve("postgresql/data")).resolve("PG_VERSION"), "17\n");
        Files.createFile(other.resolve("postgresql/lock"));

        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(other)) {
            assertThatThrownBy(postgres::database).hasMessageContainingAll("PostgreSQL 17", "lowtide backup");
        }
    }

    @Test
    void start_unfitDirectory_isRefusedUntouched(@TempDir Path other) throws IOException {
        Path file = Files.createFile(
                Files.createDirectory(other.resolve("postgresql")).resolve("notes"));

        for (Path unfit : List.of(other, file, other.resolve("$HOME"))) {
            assertThatThrownBy(() -> EmbeddedPostgres.start(unfit))
                    .isInstanceOf(InvalidInputException.class)
                    .hasMessageContaining("--data-dir");
        }
        assertThat(other.toFile().list()).containsExactly("postgresql");
        assertThat(other.resolve("postgresql").toFile().list()).containsExactly("notes");
    }
}
