package io.lowtide.agent;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Why a content cannot be held. The names are stored. */
enum Refusal {
    NOT_A_PATH("not a safe path"),
    NOT_A_FILE("no file name: a query, a trailing slash or too long"),
    PATH_TAKEN("path taken by another file, directory or link"),
    WITHDRAWN("missing or denied at the origin"),
    REDIRECT("redirected"),
    PERSONAL("private, no-store, sets a cookie or varies by user"),
    NEVER_FRESH("must be revalidated on every use"),
    NEEDS_HEADERS("would be served with the wrong type or encoding"),
    NO_LENGTH("sent without a length"),
    TOO_LARGE("larger than the capacity"),
    NO_ROOM("larger than planned"),
    NOT_KEPT("missed the cache after warming");

    private static final Pattern PRIVATE = Pattern.compile("(private|no-store)(=.*)?");
    private static final Pattern LIFETIME = Pattern.compile("(max-age|s-maxage)=.*");
    private static final Pattern ZERO = Pattern.compile(".*=\"?(0+|-\\d+)\"?");

    private final String description;

    Refusal(String description) {
        this.description = description;
    }

    String description() {
        return description;
    }

    /** How long it stands before the content gets another try, or null if the id alone decides. */
    @Nullable
    Duration lifetime(Duration slotLength) {
        if (this == NOT_A_PATH || this == NOT_A_FILE) {
            return null;
        }
        // A pinned launch may reach the origin later in the same night.
        return Duration.ofSeconds(Math.min((slotLength.toSeconds() + 1) / 2, this == WITHDRAWN ? 3600 : 12 * 3600));
    }

    /**
     * Passes an answer with the content, or with word that it is unchanged.
     *
     * @throws IOException if the server is in trouble, which says nothing of the content
     */
    static void checkStatus(Answer answer) throws IOException, Refused {
        int status = answer.status();
        if (status == 200 || status == 206 || status == 304) {
            return;
        }
        if (status >= 500 || status == 408 || status == 421 || status == 425 || status == 429) {
            throw new IOException("answered " + status);
        }
        throw new Refused(status / 100 == 3 ? REDIRECT : WITHDRAWN);
    }

    /** Passes an answer that may be stored and given to anyone. */
    static void checkShared(Answer answer) throws Refused {
        List<String> control = answer.items("Cache-Control");
        if (answer.header("Set-Cookie") != null
                || control.stream().anyMatch(PRIVATE.asMatchPredicate())
                || answer.items("CDN-Cache-Control").stream().anyMatch(PRIVATE.asMatchPredicate())
                || answer.items("Surrogate-Control").contains("no-store")) {
            throw new Refused(PERSONAL);
        }
        if (control.contains("no-cache") || expired(answer, control)) {
            throw new Refused(NEVER_FRESH);
        }
    }

    /** In a shared cache s-maxage outranks max-age, which outranks Expires; an unreadable Expires is past. */
    private static boolean expired(Answer answer, List<String> control) {
        String lifetime = control.stream()
                .filter(LIFETIME.asMatchPredicate())
                .max(String::compareTo)
                .orElse(null);
        if (lifetime != null) {
            return ZERO.matcher(lifetime).matches();
        }
        Instant expires = answer.date("Expires");
        return answer.header("Expires") != null
                && (expires == null
                        || !expires.isAfter(Objects.requireNonNullElse(answer.date("Date"), Instant.now())));
    }
}
