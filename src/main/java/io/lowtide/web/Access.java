package io.lowtide.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** Who may call the service; {@code application.yml} has the meanings. A blank token is none. */
@ConfigurationProperties("lowtide")
public record Access(
        String adminToken,
        String metricsToken,
        @DefaultValue List<String> allowedHosts) {
    public Access {
        // A secret read from a file often ends in a line break, which no header can carry.
        adminToken = adminToken.strip();
        metricsToken = metricsToken.strip();
    }

    /** Whether authentication is on. */
    public boolean required() {
        return !adminToken.isEmpty();
    }

    public boolean isAdmin(String token) {
        return matches(adminToken, token);
    }

    boolean isMetrics(String token) {
        return matches(metricsToken, token);
    }

    private static boolean matches(String secret, String token) {
        return !secret.isEmpty() && MessageDigest.isEqual(token.getBytes(UTF_8), secret.getBytes(UTF_8));
    }

    @Override
    public String toString() {
        return "Access[required=" + required() + "]";
    }
}
