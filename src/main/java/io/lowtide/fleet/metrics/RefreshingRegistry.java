package io.lowtide.fleet.metrics;

import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.prometheus.metrics.model.registry.PrometheusScrapeRequest;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** The registry under Micrometer's, which brings the fleet's series up to date before each scrape. */
@Component
final class RefreshingRegistry extends PrometheusRegistry {
    /** Looked up late, as it needs the registry itself. */
    private final ObjectProvider<FleetMetrics> fleet;

    RefreshingRegistry(ObjectProvider<FleetMetrics> fleet) {
        this.fleet = fleet;
    }

    @Override
    public MetricSnapshots scrape(@Nullable PrometheusScrapeRequest request) {
        fleet.getObject().refresh();
        return super.scrape(request);
    }

    @Override
    public MetricSnapshots scrape(@Nullable Predicate<String> names, @Nullable PrometheusScrapeRequest request) {
        // Without names, the superclass calls the method above.
        if (names != null) {
            fleet.getObject().refresh();
        }
        return super.scrape(names, request);
    }
}
