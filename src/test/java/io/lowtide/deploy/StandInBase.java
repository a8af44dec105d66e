package io.lowtide.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.support.Programs;
import io.lowtide.support.ServiceProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Buildah with a store of its own and a base image that needs no registry: an empty root, over which this machine's
 * programs, JDK and Maven are mounted read-only.
 */
final class StandInBase {
    static final String NAME = "stand-in";

    private final Path folder;
    private final Path buildah = Programs.installed("buildah");
    private final Path java = Path.of(System.getProperty("java.home"));
    private final Path maven;

    StandInBase(Path folder) throws IOException, InterruptedException {
        this.folder = folder;
        maven = Programs.installed("mvn").toRealPath().getParent().getParent();
        Files.createDirectories(folder.resolve("tmp"));
        String container = run("from", "scratch");
        Path root = Path.of(run("mount", container));
        for (String name : List.of("etc", "root", "tmp", "var/lib", "var/cache")) {
            Files.createDirectories(root.resolve(name));
        }
        Files.setAttribute(root.resolve("tmp"), "unix:mode", 01777);
        for (String name : List.of("bin", "sbin", "lib", "lib64")) {
            Files.createSymbolicLink(root.resolve(name), Path.of("usr", name));
        }
        Files.writeString(root.resolve("etc/passwd"), "root:x:0:0::/root:/bin/sh\n");
        Files.writeString(root.resolve("etc/group"), "root:x:0:\n");
        String path = "PATH=" + java + "/bin:" + maven + "/bin:/usr/sbin:/usr/bin";
        run("config", "--env", path, "--env", "JAVA_HOME=" + java, container);
        run("commit", "--rm", container, NAME);
    }

    /** What a build or a container on this base needs on its command line. */
    List<String> options() throws IOException {
        List<Path> mounts = new ArrayList<>(List.of(Path.of("/usr")));
        Stream.of(java, maven).filter(home -> !home.startsWith("/usr")).forEach(mounts::add);
        try (Stream<Path> etc = Files.list(Path.of("/etc"))) {
            etc.filter(each -> each.getFileName().toString().matches("java-.*|maven|alternatives"))
                    .forEach(mounts::add);
        }
        List<String> options = new ArrayList<>(List.of("--isolation=chroot"));
        mounts.forEach(mount -> options.add("--volume=" + mount + ":" + mount + ":ro"));
        return options;
    }

    ProcessBuilder command(List<String> arguments) {
        List<String> command = new ArrayList<>(List.of(
                buildah.toString(),
                "--storage-driver=vfs",
                "--root=" + folder.resolve("store"),
                "--runroot=" + folder.resolve("run")));
        command.addAll(arguments);
        ProcessBuilder builder = ServiceProcess.isolated(command);
        builder.environment().put("TMPDIR", folder.resolve("tmp").toString());
        return builder;
    }

    String run(String... arguments) throws IOException, InterruptedException {
        Programs.Outcome outcome = Programs.run(command(List.of(arguments)));
        assertThat(outcome.exit()).as("%s%s", outcome.out(), outcome.err()).isZero();
        return outcome.out().strip();
    }
}
