package io.lowtide.support;

import io.lowtide.store.embedded.Database;
import io.lowtide.store.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.springframework.util.FileSystemUtils;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.postgresql.PostgreSQLContainer;

/**
 * One PostgreSQL server per test JVM: the one that {@code LOWTIDE_TEST_DATABASE_URL} names (a JDBC URL, with user and
 * password as parameters, for a role that may create databases), else a container where Docker answers, else the
 * embedded one.
 */
public final class TestDatabase {
    private static final List<String> CREATED = new ArrayList<>();
    private static Database server;

    private TestDatabase() {}

    /** A new, empty database. */
    public static synchronized Database fresh() {
        if (server == null) {
            server = startServer();
        }
        String name = "lowtide_test_" + UUID.randomUUID().toString().replace("-", "");
        query(server, "CREATE DATABASE " + name);
        CREATED.add(name);
        String url = server.url().replaceFirst("(//[^/]*/)[^?]*", "$1" + name);
        return new Database(url, server.user(), server.password());
    }

    /** The variables that point the packaged jar at a database. */
    public static Map<String, String> environment(Database database) {
        return Map.of(
                "SPRING_DATASOURCE_URL", database.url(),
                "SPRING_DATASOURCE_USERNAME", database.user(),
                "SPRING_DATASOURCE_PASSWORD", database.password());
    }

    /** Runs a statement and gives the first column of its rows, if it has any. */
    public static List<String> query(Database database, String sql) {
        try (Connection connection = database.connect();
                Statement statement = connection.createStatement()) {
            List<String> values = new ArrayList<>();
            if (statement.execute(sql)) {
                try (ResultSet rows = statement.getResultSet()) {
                    while (rows.next()) {
                        values.add(rows.getString(1));
                    }
                }
            }
            return values;
        } catch (SQLException e) {
            throw new IllegalStateException(e.getMessage(), e);
        }
    }

    private static Database startServer() {
        String url = System.getenv("LOWTIDE_TEST_DATABASE_URL");
        if (url != null) {
            atExit(() -> CREATED.forEach(name -> query(server, "DROP DATABASE " + name + " WITH (FORCE)")));
            return new Database(url, "", "");
        }
        if (dockerAnswers()) {
            PostgreSQLContainer container = new PostgreSQLContainer("postgres:18");
            container.start();
            return new Database(container.getJdbcUrl(), container.getUsername(), container.getPassword());
        }
        try {
            Path directory = Files.createTempDirectory("lowtide-test");
            EmbeddedPostgres postgres = EmbeddedPostgres.start(directory);
            atExit(() -> {
                postgres.close();
                FileSystemUtils.deleteRecursively(directory);
            });
            return postgres.database();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Testcontainers takes seconds to find that there is no engine, so it is asked only where one is set up. */
    private static boolean dockerAnswers() {
        Path home = Path.of(System.getProperty("user.home"));
        boolean setUp = System.getenv("DOCKER_HOST") != null
                || Files.exists(Path.of("/var/run/docker.sock"))
                || Files.exists(home.resolve(".docker/run/docker.sock"))
                || Files.exists(home.resolve(".testcontainers.properties"));
        return setUp && DockerClientFactory.instance().isDockerAvailable();
    }

    private static void atExit(AutoCloseable cleanUp) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            try {
                cleanUp.close();
            } catch (Exception e) {
                throw new IllegalStateException("the test database was not cleaned up", e);
            }
        }));
    }
}
