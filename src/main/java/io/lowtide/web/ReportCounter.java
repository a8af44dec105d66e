package io.lowtide.web;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;

/** Counts reports by how they were answered. It comes before every guard, so that it sees their refusals too. */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 5)
class ReportCounter extends OncePerRequestFilter {
    private static final Pattern ROUTE = Pattern.compile(".*/nodes/[^/]+/observations");

    private enum Outcome {
        ACCEPTED,
        REPEATED,
        INVALID,
        TOO_LARGE,
        CONFLICT,
        UNAUTHORIZED,
        UNKNOWN_NODE,
        UNAVAILABLE,
        FAILED
    }

    private final Map<Outcome, Counter> counters = new EnumMap<>(Outcome.class);

    ReportCounter(MeterRegistry meters) {
        // All from the start: Prometheus sees no increase in a series that first appears at 1.
        for (Outcome outcome : Outcome.values()) {
            counters.put(
                    outcome,
                    Counter.builder("lowtide.reports")
                            .description("Reports that this replica answered")
                            .tag("outcome", outcome.name().toLowerCase(Locale.ROOT))
                            .register(meters));
        }
    }

    @Override
    protected boolean shouldNotFilter(HttpServletRequest request) {
        return !request.getMethod().equals("POST")
                || !ROUTE.matcher(request.getRequestURI()).matches();
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        Outcome outcome = Outcome.FAILED;
        try {
            chain.doFilter(request, response);
            outcome = outcome(response);
        } finally {
            Objects.requireNonNull(counters.get(outcome)).increment();
        }
    }

    private static Outcome outcome(HttpServletResponse response) {
        return switch (response.getStatus()) {
            case 200 -> response.containsHeader(PlanController.REPEATED) ? Outcome.REPEATED : Outcome.ACCEPTED;
            case 401, 403 -> Outcome.UNAUTHORIZED;
            case 404 -> Outcome.UNKNOWN_NODE;
            case 409 -> Outcome.CONFLICT;
            case 413 -> Outcome.TOO_LARGE;
            case 503 -> Outcome.UNAVAILABLE;
            default -> response.getStatus() < 500 ? Outcome.INVALID : Outcome.FAILED;
        };
    }
}
