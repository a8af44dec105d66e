package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.faults.ReleasedBackup.Exchange;
import io.lowtide.store.backup.Restore;
import io.lowtide.store.embedded.Database;
import io.lowtide.support.Http;
import io.lowtide.support.RunningService;
import io.lowtide.support.TestDatabase;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** State that any release stored must open in this one and lead to the same plans. */
class ReleasedBackupTest {
    @ParameterizedTest
    @MethodSource("io.lowtide.faults.ReleasedBackup#all")
    void restore_backupOfARelease_continuesToTheSamePlans(ReleasedBackup backup) throws Exception {
        Database database = TestDatabase.fresh();
        try (InputStream in = Files.newInputStream(backup.zip())) {
            Restore.from(in).into(database, Assertions::fail);
        }
        List<String> sequel = Files.readAllLines(backup.sequel());
        assertThat(sequel).isNotEmpty();

        try (RunningService service =
                RunningService.inProcess(database, Map.of("lowtide.admin-token", ReleasedBackup.ADMIN_TOKEN))) {
            for (String line : sequel) {
                Exchange then = JsonMapper.shared().readValue(line, Exchange.class);
                Http.Answer now = service.http()
                        .bearer(then.token())
                        .send(then.method(), then.path(), then.body().isNull() ? null : then.body())
                        .expect(then.status());
                if (then.status() == 200) {
                    assertHolds(then.method() + " " + then.path() + " ", then.answer(), now.json());
                }
            }
        }
    }

    /** A later release may add fields, and another processor may round the last digits otherwise. */
    private static void assertHolds(String where, JsonNode then, JsonNode now) {
        if (then.isObject()) {
            then.forEachEntry((name, value) -> assertHolds(where + "/" + name, value, now.path(name)));
        } else if (then.isArray()) {
            assertThat(now.size()).as(where).isEqualTo(then.size());
            for (int i = 0; i < then.size(); i++) {
                assertHolds(where + "/" + i, then.get(i), now.get(i));
            }
        } else if (then.isFloatingPointNumber() && now.isNumber()) {
            double tolerance = 1e-9 * Math.max(1, Math.abs(then.doubleValue()));
            assertThat(now.doubleValue()).as(where).isCloseTo(then.doubleValue(), within(tolerance));
        } else {
            assertThat(now).as(where).isEqualTo(then);
        }
    }
}
