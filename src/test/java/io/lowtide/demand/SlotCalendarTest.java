package io.lowtide.demand;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SlotCalendarTest {
    @ParameterizedTest
    @CsvSource({
        "P1D, UTC, 2026-03-01, 20513, 2026-03-01T00:00:00Z",
        "P1D, Europe/Paris, 2026-03-29, 20541, 2026-03-28T23:00:00Z",
        "P1D, Europe/Paris, 2026-03-30, 20542, 2026-03-29T22:00:00Z",
        "P1D, Europe/Paris, 2026-03-29T22:30:00Z, 20542, 2026-03-29T22:00:00Z",
        "P1D, America/Santiago, 2026-09-06, 20702, 2026-09-06T04:00:00Z",
        "PT6H, Europe/Paris, 2026-07-01T06:00, 82541, 2026-07-01T04:00:00Z",
        "PT1H, UTC, 2026-03-01 05:59:59, 492317, 2026-03-01T05:00:00Z",
        "PT1H, Asia/Kolkata, 2026-03-01T05:10, 492317, 2026-02-28T23:30:00Z",
        "P1W, UTC, 1970-01-08, 1, 1970-01-08T00:00:00Z",
        "P1Y, UTC, 1910-06-01, -60, 1910-01-01T00:00:00Z"
    })
    void slotAt_date_countsLocalSlots(String length, String zone, String date, long slot, Instant start) {
        SlotCalendar calendar = SlotCalendar.of(length, zone);
        assertThat(calendar.slotAt(date)).isEqualTo(slot);
        assertThat(calendar.start(slot)).isEqualTo(start);
    }

    @Test
    void slotAt_hourThatRepeatsInAutumn_hasItsOwnSlot() {
        SlotCalendar hourly = SlotCalendar.of("PT1H", "Europe/Paris");
        assertThat(hourly.slotAt("2026-10-25T02:00:00+01:00"))
                .isEqualTo(hourly.slotAt("2026-10-25T02:00:00+02:00") + 1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"PT15M", "PT1H", "PT2H", "PT6H", "P1D", "P1M"})
    void start_throughAYear_boundsEveryInstantOfItsSlot(String length) {
        for (String zone : new String[] {"Europe/Paris", "America/Santiago", "America/Havana", "Australia/Lord_Howe"}) {
            SlotCalendar calendar = SlotCalendar.of(length, zone);
            Instant end = Instant.parse("2027-01-01T00:00:00Z");
            for (Instant at = Instant.parse("2026-01-01T00:00:00Z");
                    at.isBefore(end);
                    at = at.plus(Duration.ofMinutes(50))) {
                long slot = calendar.slotAt(at);
                if (calendar.start(slot).isAfter(at)
                        || !calendar.start(slot + 1).isAfter(at)) {
                    throw new AssertionError(at + " is outside its slot in " + zone);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "1d", "P0D", "-P1D", "PT0.5S", "P1M1D", "P11Y", "P999999999999D"})
    void of_invalidLength_isRefused(String length) {
        assertThatThrownBy(() -> SlotCalendar.of(length, "UTC"))
                .isInstanceOf(InvalidInputException.class)
                .hasMessageContaining("slotLength");
    }

    @Test
    void byteSize_spellings_areDecimalUnlessBinary() {
        assertThat(ByteSize.parse("200GB")).isEqualTo(200_000_000_000L);
        assertThat(ByteSize.parse("1.5 kib")).isEqualTo(1536);
        assertThat(ByteSize.format(1_250_000)).isEqualTo("1.3 MB");
        assertThatThrownBy(() -> ByteSize.parse("99999PB")).isInstanceOf(InvalidInputException.class);
    }
}
