package io.lowtide.faults;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.lowtide.support.Http;
import io.lowtide.support.Programs;
import io.lowtide.support.ServiceProcess;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

/** The packaged service on its own database, killed, stopped and starved of disk. */
class EmbeddedDatabaseIT {
    private static final int ROUNDS = Integer.getInteger("lowtide.crashes", 1);

    @TempDir
    Path directory;

    @Test
    void serve_jvmOrDatabaseOrBothKilled_losesNothing() throws Exception {
        Random random = new Random(Long.getLong("lowtide.seed", 1));
        try (ServiceProcess service = ServiceProcess.in(directory).start()) {
            GeneratedFleet fleet = new GeneratedFleet(service.http());
            try (Reporters reporters = new Reporters(fleet, service.http())) {
                for (int round = 0; round < ROUNDS; round++) {
                    Future<?> reports = reporters.begin(3, 1 + random.nextInt(15));
                    ProcessHandle orphan = Probes.postmaster(directory);
                    service.kill();
                    assertThat(orphan.isAlive()).isTrue();
                    service.start();
                    reports.get();

                    reports = reporters.begin(3, 1 + random.nextInt(15));
                    Probes.postmaster(directory).destroyForcibly();
                    reports.get();
                    Probes.awaitReadiness(service.http(), 200);

                    reports = reporters.begin(3, 1 + random.nextInt(15));
                    Probes.killTree(service.handle());
                    service.kill();
                    service.start();
                    reports.get();
                }
            }

            Programs.Outcome second = Programs.run(ServiceProcess.isolated(
                    Programs.lowtide(List.of(), "serve", "--port", "0", "--data-dir", directory.toString())));
            assertThat(second.exit()).isEqualTo(1);
            assertThat(second.err()).hasLineCount(1).contains("is in use by another Lowtide");

            fleet.assertEqualsSerialRun(service.http());
            assertFinishesRequestInHand(service, fleet.nextSlot());
        }
    }

    private void assertFinishesRequestInHand(ServiceProcess service, int slot) throws IOException {
        String node = GeneratedFleet.NODES.get(0);
        byte[] body = JsonMapper.shared().writeValueAsBytes(GeneratedFleet.report(node, slot));
        ProcessHandle postmaster = Probes.postmaster(directory);
        try (Socket socket = new Socket(service.url().getHost(), service.url().getPort())) {
            socket.setSoTimeout(60_000);
            OutputStream out = socket.getOutputStream();
            BufferedReader in = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
            out.write(("POST " + GeneratedFleet.path(node) + " HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
                            + "Content-Type: application/json\r\nContent-Length: " + body.length + "\r\n\r\n")
                    .getBytes(US_ASCII));
            assertThat(in.readLine()).startsWith("HTTP/1.1 100");
            assertThat(in.readLine()).isEmpty();

            service.handle().destroy();
            await().atMost(Duration.ofSeconds(20))
                    .untilAsserted(() -> assertThatThrownBy(() -> service.http().get("/nodes")));
            out.write(body);

            assertThat(in.readLine()).startsWith("HTTP/1.1 200");
        }
        assertThat(service.terminate()).isEqualTo(143);
        assertThat(postmaster.isAlive()).isFalse();
        assertThat(Probes.pidFile(directory)).doesNotExist();
        assertThat(service.output()).hasLineCount(1);
    }

    @Test
    void serve_diskFull_refusesReportsAndRecoversWithoutARestart() throws Exception {
        String disk = directory.toString();
        int mounted = Programs.run(new ProcessBuilder(
                        Programs.installed("mount").toString(), "-t", "tmpfs", "-o", "size=192m", "tmpfs", disk))
                .exit();
        assumeTrue(mounted == 0, "mounting a small disk needs root");
        try (ServiceProcess service = ServiceProcess.in(directory).start()) {
            Http http = service.http();
            GeneratedFleet fleet = new GeneratedFleet(http);
            fleet.report(http, 2);
            Path ballast = fill(directory.resolve("ballast"));

            try (Reporters reporters = new Reporters(fleet, http)) {
                Future<?> reports = reporters.begin(10, 0);
                await().atMost(Duration.ofMinutes(1)).until(() -> reporters.refused() > 0 || reports.isDone());
                Probes.awaitReadiness(http, 503);
                Files.delete(ballast);
                reports.get();
                assertThat(reporters.refused()).isPositive();
                assertThat(reporters.unanswered()).isZero();
            }

            Probes.awaitReadiness(http, 200);
            fleet.assertEqualsSerialRun(http);
        } finally {
            Programs.run(new ProcessBuilder("umount", "--lazy", disk));
        }
    }

    private static Path fill(Path file) {
        assertThatThrownBy(() -> {
                    try (OutputStream out = Files.newOutputStream(file)) {
                        for (int megabytes = 0; megabytes < 200; megabytes++) {
                            out.write(new byte[1 << 20]);
                        }
                    }
                })
                .isInstanceOf(IOException.class);
        return file;
    }
}
