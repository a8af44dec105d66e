package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.store.embedded.Database;
import io.lowtide.support.Programs;
import io.lowtide.support.Programs.Outcome;
import io.lowtide.support.RunningService;
import io.lowtide.support.ServiceProcess;
import io.lowtide.support.TestDatabase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands as an operator runs them. */
class BackupIT {
    @TempDir
    Path folder;

    @Test
    void backup_fromRunningToStoppedToExternal_continuesToTheSamePlans() throws Exception {
        GeneratedFleet fleet;
        try (ServiceProcess service =
                ServiceProcess.in(folder.resolve("lowtide-data")).start()) {
            fleet = new GeneratedFleet(service.http());
            fleet.report(service.http(), 4);

            expect(0, "Backed up", lowtide("backup", "running.zip"));
            expect(2, "--force", lowtide("backup", "running.zip"));
            expect(1, "in use by another", lowtide("restore", "running.zip"));
        }
        assertThat(Files.getPosixFilePermissions(folder.resolve("running.zip")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        expect(0, "Restored", lowtide("restore", "running.zip", "--data-dir", "copy"));

        Path stopped = folder.resolve("stopped.zip");
        Process backup = lowtide("backup", "-", "--data-dir", "copy")
                .redirectOutput(stopped.toFile())
                .start();
        assertThat(backup.waitFor()).isZero();
        assertThat(Probes.pidFile(folder.resolve("copy"))).doesNotExist();

        Database external = TestDatabase.fresh();
        ProcessBuilder restore = lowtide("restore", "-").redirectInput(stopped.toFile());
        restore.environment().putAll(TestDatabase.environment(external));
        expect(0, "Restored", restore);
        expect(2, "not empty", restore);

        try (RunningService service = RunningService.inProcess(external, Map.of())) {
            fleet.report(service.http(), 2);
            fleet.assertEqualsSerialRun(service.http());
        }
    }

    @Test
    void commands_nothingToWorkOn_createNothing() throws Exception {
        Path notes = Files.writeString(folder.resolve("notes.txt"), "not a backup");

        expect(2, "holds no database", lowtide("backup", "out.zip"));
        expect(2, "not a file that 'lowtide backup' wrote", lowtide("restore", "notes.txt"));

        assertThat(folder.toFile().listFiles()).containsExactly(notes.toFile());
    }

    private ProcessBuilder lowtide(String... arguments) {
        return ServiceProcess.isolated(Programs.lowtide(List.of(), arguments)).directory(folder.toFile());
    }

    private static void expect(int exit, String message, ProcessBuilder command) throws Exception {
        Outcome outcome = Programs.run(command);
        assertThat(outcome.err()).hasLineCount(1).contains(message);
        assertThat(outcome.exit()).isEqualTo(exit);
        assertThat(outcome.out()).isEmpty();
    }
}
