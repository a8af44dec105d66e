package io.lowtide.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.lowtide.support.Http;
import io.lowtide.support.Programs;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Builds the Dockerfile from source, both stages, and runs the service from the image. */
class ImageIT {
    private static final String TOKEN = "image-test-token-0123456789abcdef";

    @TempDir
    Path folder;

    private final int port = Programs.freePort();
    private StandInBase base;
    private String container;

    @Test
    void image_onAVolume_servesAsANonRootUserAndKeepsItsData() throws Exception {
        assumeTrue(System.getProperty("user.name").equals("root"), "buildah's chroot isolation needs root");
        Files.setAttribute(folder, "unix:mode", 0755);
        base = new StandInBase(folder);
        JsonNode image = build();
        container = base.run("from", "--pull-never", "lowtide");
        List<String> serve = words(image.get("Entrypoint"));
        serve.addAll(words(image.get("Cmd")));
        List<String> health = words(image.at("/Healthcheck/Test"));
        health.remove("CMD");

        Programs.Outcome withoutToken = Programs.run(inContainer(List.of(), serve));
        assertThat(withoutToken.err()).contains("set LOWTIDE_ADMIN_TOKEN");
        assertThat(Programs.run(inContainer(List.of(), health)).exit()).isNotZero();

        Path log = folder.resolve("log");
        List<String> settings = List.of(
                "--env=SERVER_ADDRESS=127.0.0.1",
                "--env=LOWTIDE_ADMIN_TOKEN=" + TOKEN,
                // Makes an archive of classes that does not fit an error.
                "--env=JAVA_OPTS=-XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Xshare:on");
        Process buildah = inContainer(settings, serve)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            await().atMost(Duration.ofMinutes(3))
                    .until(() -> Files.readString(log).contains("is ready") || !buildah.isAlive());
            assertThat(Files.readString(log)).contains("is ready").doesNotContain("[cds");
            assertThat(Programs.run(inContainer(List.of(), health)).exit()).isZero();
            Http http = new Http(URI.create("http://127.0.0.1:" + port));
            http.get("/nodes").expect(401);
            http.bearer(TOKEN).put("/nodes/paris-1", "{\"capacity\": 2}").expect(201);
        } finally {
            buildah.descendants()
                    .filter(process -> process.info().command().orElse("").endsWith("/java"))
                    .forEach(ProcessHandle::destroy);
            await().atMost(Duration.ofMinutes(1)).until(() -> !buildah.isAlive());
        }

        List<String> owner = List.of("/usr/bin/stat", "--format=%U", "/var/lib/lowtide/lowtide-data/postgresql/data");
        Programs.Outcome stat = Programs.run(inContainer(List.of(), owner));
        assertThat(stat.out().strip()).as(stat.err()).isEqualTo("lowtide");
        assertThat(Path.of(base.run("mount", container), "var/lib/lowtide"))
                .as("the folder that the volume covers")
                .isEmptyDirectory();
        Programs.Outcome backup = Programs.run(inContainer(List.of(), List.of("lowtide", "backup", "backup.zip")));
        assertThat(backup.err()).containsPattern("Backed up [1-9]");
    }

    private JsonNode build() throws IOException, InterruptedException {
        List<String> build = new ArrayList<>(List.of("build", "--pull-never", "--format=docker", "--tag=lowtide"));
        build.addAll(base.options());
        build.addAll(List.of(
                "--volume=" + System.getProperty("localRepository") + ":/repository:ro",
                "--build-arg=BUILD_IMAGE=" + StandInBase.NAME,
                "--build-arg=RUNTIME_IMAGE=" + StandInBase.NAME,
                "--build-arg=MAVEN_FLAGS=--offline -Dmaven.repo.local=/repository"
                        + " -Daether.enhancedLocalRepository.trackingFilename=none",
                "."));
        base.run(build.toArray(String[]::new));
        return JsonMapper.shared()
                .readTree(base.run("inspect", "--type=image", "lowtide"))
                .at("/Docker/config");
    }

    private ProcessBuilder inContainer(List<String> options, List<String> command) throws IOException {
        List<String> run = new ArrayList<>(List.of("run", "--env=SERVER_PORT=" + port));
        run.addAll(base.options());
        run.addAll(options);
        run.addAll(List.of(container, "--"));
        run.addAll(command);
        return base.command(run);
    }

    private static List<String> words(JsonNode array) {
        return new ArrayList<>(array.valueStream().map(JsonNode::stringValue).toList());
    }
}
