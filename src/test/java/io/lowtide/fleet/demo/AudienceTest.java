package io.lowtide.fleet.demo;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.demand.Demand;
import java.util.List;
import org.junit.jupiter.api.Test;

class AudienceTest {
    @Test
    void demand_forOneSeed_isAlwaysTheSame() {
        assertThat(firstDay(1).amounts())
                .isEqualTo(firstDay(1).amounts())
                .isNotEqualTo(firstDay(2).amounts());
    }

    private static Demand firstDay(long seed) {
        return new Audience(Audience.catalogue(seed), List.of(Genre.NEWS), 1, seed).demand(0);
    }
}
