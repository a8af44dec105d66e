package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.store.embedded.Database;
import io.lowtide.support.Http;
import io.lowtide.support.Programs;
import io.lowtide.support.ServiceProcess;
import io.lowtide.support.TestDatabase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged service on PostgreSQL 15. */
class ExternalDatabaseIT {
    @TempDir
    Path folder;

    private DebianPostgres postgres;

    @BeforeEach
    void startPostgres() throws Exception {
        postgres = new DebianPostgres(folder);
        postgres.start();
    }

    @AfterEach
    void stopPostgres() throws Exception {
        if (Files.exists(folder.resolve("data/postmaster.pid"))) {
            postgres.stop();
        }
    }

    @Test
    void serve_databaseAwayOrReadOnly_answers503AndRecoversWithoutARestart() throws Exception {
        try (ServiceProcess service = ServiceProcess.on(postgres.database()).start()) {
            Http http = service.http();
            GeneratedFleet fleet = new GeneratedFleet(http);
            fleet.report(http, 3);
            try (Reporters reporters = new Reporters(fleet, http)) {
                postgres.stop();
                Future<?> reports = reporters.begin(2, 0);
                Probes.awaitReadiness(http, 503);
                Reporters.assertUnavailable(http.get("/nodes/rpuc-1/cache-plan"));
                http.get("/actuator/prometheus").expect(200);

                // As after a failover that left the service on the standby.
                Path settings = folder.resolve("data/postgresql.auto.conf");
                Files.writeString(settings, "default_transaction_read_only = on\n");
                postgres.start();
                await().atMost(Duration.ofMinutes(1))
                        .until(() -> http.get("/nodes/rpuc-1/cache-plan").status() == 200);
                Reporters.assertUnavailable(http.put("/nodes/new", "{\"capacity\": 1}"));
                http.get("/actuator/health/readiness").expect(503);

                Files.writeString(settings, "");
                TestDatabase.query(postgres.database(), "SELECT pg_reload_conf()");
                reports.get();
                assertThat(reporters.unanswered()).isZero();
            }
            Probes.awaitReadiness(http, 200);
            fleet.assertEqualsSerialRun(http);
            assertThat(service.log()).doesNotContain(DebianPostgres.PASSWORD);
        }
    }

    @Test
    void serve_throughPgBouncerInTransactionMode_equalsASerialRun() throws Exception {
        int port = Programs.freePort();
        Files.writeString(folder.resolve("users"), "\"lowtide\" \"" + DebianPostgres.PASSWORD + "\"\n");
        // Fewer server connections than the service opens, so that its transactions move between them.
        Files.writeString(folder.resolve("pgbouncer.ini"), """
                [databases]
                lowtide = host=127.0.0.1 port=%d dbname=postgres
                [pgbouncer]
                listen_addr = 127.0.0.1
                listen_port = %d
                unix_socket_dir =
                auth_type = scram-sha-256
                auth_file = users
                pool_mode = transaction
                default_pool_size = 3
                server_round_robin = 1
                ignore_startup_parameters = extra_float_digits
                """.formatted(postgres.port, port));
        Process pgbouncer = postgres.unprivileged(Programs.installed("pgbouncer"), "pgbouncer.ini")
                .redirectError(folder.resolve("pgbouncer.log").toFile())
                .start();
        Database pooled = new Database(
                "jdbc:postgresql://127.0.0.1:" + port + "/lowtide?prepareThreshold=0",
                "lowtide",
                DebianPostgres.PASSWORD);
        try (ServiceProcess service = ServiceProcess.on(pooled)) {
            await().atMost(Duration.ofSeconds(30))
                    .ignoreExceptions()
                    .untilAsserted(() -> pooled.connect().close());
            Http http = service.start().http();
            GeneratedFleet fleet = new GeneratedFleet(http);
            try (Reporters reporters = new Reporters(fleet, http)) {
                reporters.begin(10, 0).get();
                assertThat(reporters.refused() + reporters.unanswered()).isZero();
            }
            Probes.awaitReadiness(http, 200);
            fleet.assertEqualsSerialRun(http);
        } finally {
            pgbouncer.destroyForcibly().waitFor();
        }
    }
}
