package io.lowtide.faults;

import static org.awaitility.Awaitility.await;

import io.lowtide.store.embedded.Database;
import io.lowtide.support.Http;
import io.lowtide.support.RunningService;
import io.lowtide.support.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each kind of write loses its connection at the worst moment, in the middle of its transaction. */
class CutConnectionTest {
    private static RunningService.InProcess service;

    record Write(String method, String path, String body, int status) {}

    @BeforeAll
    static void start() {
        service = RunningService.inProcess();
        new GeneratedFleet(service.http()).report(service.http(), 2);
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    static Stream<Write> writes() {
        String report = "{\"slot\": 3, \"observations\": [{\"content\": \"/v/1\", \"demand\": 1}]}";
        String block = "{\"block\": [{\"content\": \"/v/2\"}]}";
        return Stream.of(
                new Write("POST", "/nodes/pooled-1/observations", report, 200),
                new Write("POST", "/nodes/rpuc-1/observations", report, 200),
                new Write("PUT", "/nodes/new", "{\"capacity\": 1}", 201),
                new Write("PUT", "/nodes/rpuc-2/inventory", "{\"contents\": []}", 200),
                new Write("PUT", "/nodes/rpuc-2/overrides", block, 200),
                new Write("PUT", "/groups/default/overrides", block, 200),
                new Write("POST", "/nodes/hpdt-1/token", null, 200),
                new Write("DELETE", "/nodes/hpdt-1/token", null, 204),
                new Write("DELETE", "/nodes/hpdt-2", null, 204));
    }

    @ParameterizedTest
    @MethodSource("writes")
    void write_connectionCut_gets503AndThenSucceeds(Write write) throws SQLException {
        Database database = service.database();
        String tables = String.join(
                ", ", TestDatabase.query(database, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"));
        try (Connection connection = database.connect();
                Statement statement = connection.createStatement()) {
            connection.setAutoCommit(false);
            // Lets reads pass and holds every write.
            statement.execute("LOCK TABLE " + tables + " IN EXCLUSIVE MODE");
            CompletableFuture<Http.Answer> answer = CompletableFuture.supplyAsync(() -> send(write));
            await().atMost(Duration.ofSeconds(30))
                    .until(() -> TestDatabase.query(
                                    database,
                                    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                                            + " WHERE datname = current_database() AND wait_event_type = 'Lock'")
                            .contains("t"));

            Reporters.assertUnavailable(answer.join());
        }
        send(write).expect(write.status());
    }

    private static Http.Answer send(Write write) {
        return service.http().send(write.method(), write.path(), write.body());
    }
}
