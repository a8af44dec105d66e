package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.store.embedded.Database;
import io.lowtide.store.embedded.EmbeddedPostgres;
import io.lowtide.support.ServiceProcess;
import io.lowtide.support.TestDatabase;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two replicas on one database, each fault struck while reports are under way. bench/faults runs the long form. */
class ReplicasIT {
    private static final int KILLS = Integer.getInteger("lowtide.kills", 2);

    @Test
    void reports_replicasAndDatabaseKilled_equalASerialRun(@TempDir Path directory) throws Exception {
        Random random = new Random(Long.getLong("lowtide.seed", 1));
        try (EmbeddedPostgres postgres = EmbeddedPostgres.start(directory);
                // Started together, so that they also race to create the schema.
                ServiceProcess first = ServiceProcess.on(postgres.database()).launch();
                ServiceProcess second = ServiceProcess.on(postgres.database()).launch()) {
            List<ServiceProcess> replicas = List.of(first.awaitReady(), second.awaitReady());
            GeneratedFleet fleet = new GeneratedFleet(first.http());
            try (Reporters reporters = new Reporters(fleet, first.http(), second.http())) {
                for (int kill = 0; kill < KILLS; kill++) {
                    replicas.stream()
                            .filter(replica -> !replica.handle().isAlive())
                            .forEach(ServiceProcess::start);
                    Future<?> reports = reporters.begin(3, 1 + random.nextInt(15));
                    if (kill % 2 == 0) {
                        cutConnections(postgres.database());
                    } else {
                        Probes.killTree(Probes.postmaster(directory));
                    }
                    reports.get();

                    ServiceProcess victim = replicas.get(random.nextInt(2));
                    reports = reporters.begin(3, 1 + random.nextInt(15));
                    victim.kill();
                    reports.get();
                    System.out.printf("kill %d of %d%n", kill + 1, KILLS);
                }
                System.out.printf(
                        "%d kills: %d attempts got no answer and %d got 503%n",
                        KILLS, reporters.unanswered(), reporters.refused());
                assertThat(reporters.unanswered()).isGreaterThanOrEqualTo(KILLS);
                assertThat(reporters.refused()).isPositive();
            } catch (ExecutionException e) {
                throw new AssertionError("a report failed; the replicas logged:\n" + first.log() + second.log(), e);
            }
            fleet.assertEqualsSerialRun((first.handle().isAlive() ? first : second).http());
        }
    }

    private static void cutConnections(Database database) {
        assertThat(TestDatabase.query(
                        database,
                        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                                + " WHERE usename = current_user AND pid <> pg_backend_pid()"))
                .contains("t");
    }
}
