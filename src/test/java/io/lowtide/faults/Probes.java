package io.lowtide.faults;

import static org.awaitility.Awaitility.await;

import io.lowtide.support.Http;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What the fault tests look at and strike at. */
final class Probes {
    private Probes() {}

    /** Waits until readiness has the status; liveness must be up all the while. */
    static void awaitReadiness(Http http, int status) {
        await().atMost(Duration.ofMinutes(2)).until(() -> {
            http.get("/actuator/health/liveness").expect(200);
            return http.get("/actuator/health/readiness").status() == status;
        });
    }

    static Path pidFile(Path dataDirectory) {
        return dataDirectory.resolve("postgresql/data/postmaster.pid");
    }

    static ProcessHandle postmaster(Path dataDirectory) throws IOException {
        String pid = Files.readAllLines(pidFile(dataDirectory)).get(0);
        return ProcessHandle.of(Long.parseLong(pid)).orElseThrow();
    }

    /** SIGKILL for a process and all under it. */
    static void killTree(ProcessHandle top) {
        List<ProcessHandle> tree =
                Stream.concat(Stream.of(top), top.descendants()).toList();
        tree.forEach(ProcessHandle::destroyForcibly);
    }
}
