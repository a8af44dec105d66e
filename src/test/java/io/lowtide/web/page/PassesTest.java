package io.lowtide.web.page;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.web.Access;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.Test;

class PassesTest {
    private static final Instant NOW = Instant.parse("2026-03-01T00:00:00Z");
    private static final String PASS = passes("secret", NOW).issue();

    @Test
    void isValid_onAnotherReplica_holdsUntilItExpires() {
        assertThat(passes("secret", NOW.plus(Passes.LIFE).minusSeconds(1)).isValid(PASS))
                .isTrue();
        assertThat(passes("secret", NOW.plus(Passes.LIFE)).isValid(PASS)).isFalse();
    }

    @Test
    void isValid_afterTheAdminTokenChanged_isFalse() {
        assertThat(passes("other", NOW).isValid(PASS)).isFalse();
        assertThat(passes("", NOW).isValid(PASS)).isFalse();
    }

    @Test
    void isValid_alteredPass_isFalse() {
        assertThat(List.of(
                        "",
                        "secret",
                        PASS.replace("v1.1", "v1.2"),
                        PASS.replace("v1.", "v1.0"),
                        PASS + "A",
                        "v1." + "9".repeat(30) + ".x"))
                .noneMatch(passes("secret", NOW)::isValid);
    }

    private static Passes passes(String token, Instant now) {
        return new Passes(new Access(token, "", List.of()), Clock.fixed(now, ZoneOffset.UTC));
    }
}
