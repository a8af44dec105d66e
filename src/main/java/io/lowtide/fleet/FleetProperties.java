package io.lowtide.fleet;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** The service's own settings; {@code application.yml} has their defaults and meanings. */
@ConfigurationProperties("lowtide")
record FleetProperties(Retention retention, Duration queueTime) {
    record Retention(int slots, int plans) {
        Retention {
            if (slots < 1 || plans < 1) {
                throw new IllegalArgumentException(
                        "lowtide.retention.slots and lowtide.retention.plans must be 1 or more");
            }
        }
    }
}
