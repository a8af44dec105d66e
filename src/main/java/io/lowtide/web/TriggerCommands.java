package io.lowtide.web;

import static io.lowtide.demand.InvalidInputException.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.plan.Plan;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/** A plan's difference as the trigger commands of RFC 8007, section 5.1.1, for a downstream CDN. */
final class TriggerCommands {
    static final String MEDIA_TYPE = "application/cdni; ptype=ci-trigger-command";

    /** Section 4.6. */
    private static final Pattern PROVIDER_ID = Pattern.compile("AS\\d{1,10}:[!-~]{1,64}");

    private static final Pattern ABSOLUTE = Pattern.compile("(?i)https?://");
    private static final Pattern DOT_SEGMENT = Pattern.compile("(?i)^[^?]*(/|%2f|%5c)(\\.|%2e){1,2}(/|%2f|%5c|[?;]|$)");
    private static final Pattern BARE_PERCENT = Pattern.compile("%(?!\\p{XDigit}{2})");
    private static final String UNESCAPED = "-._~!$&'()*+,;=:@/?%";
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private final String base;
    private final String providerId;

    /** In the order to send them, so that there is room for what is fetched. */
    enum Action {
        PURGE,
        PREPOSITION;

        static Action named(String name) {
            return Arrays.stream(values())
                    .filter(type -> type.label().equalsIgnoreCase(name))
                    .findFirst()
                    .orElseThrow(
                            () -> new InvalidInputException("type is " + quote(name) + "; give purge or preposition"));
        }

        String label() {
            return name().toLowerCase(Locale.ROOT);
        }

        Stream<String> contents(Plan plan) {
            return this == PURGE
                    ? plan.evict().asList().stream()
                    : Arrays.stream(plan.fetch()).mapToObj(plan.contents()::get);
        }
    }

    TriggerCommands(@Nullable String base, @Nullable String providerId) {
        if (providerId == null || !PROVIDER_ID.matcher(providerId).matches()) {
            throw new InvalidInputException("cdnId is " + (providerId == null ? "missing" : quote(providerId))
                    + "; give your CDN Provider ID, such as ?cdnId=AS64496:1");
        }
        this.base = checked(base);
        this.providerId = providerId;
    }

    private static String checked(@Nullable String base) {
        String refusal = "base is " + (base == null ? "missing" : quote(base))
                + "; give the URL that content ids are relative to, such as ?base=https://www.example.com";
        if (base == null || !ABSOLUTE.matcher(base).lookingAt()) {
            throw new InvalidInputException(refusal);
        }
        try {
            URI url = new URI(base);
            if (url.getHost() == null
                    || url.getRawUserInfo() != null
                    || url.getRawQuery() != null
                    || url.getRawFragment() != null) {
                throw new InvalidInputException(refusal);
            }
            return url.toASCIIString().replaceAll("/+$", "");
        } catch (URISyntaxException e) {
            throw new InvalidInputException(refusal, e);
        }
    }

    /** Those of the types that have a URL to act on: section 5.2.1 allows no empty trigger. */
    List<Action> needed(List<Action> types, Plan plan) {
        return types.stream()
                .filter(type -> type.contents(plan).anyMatch(id -> url(id) != null))
                .toList();
    }

    long skipped(List<Action> types, Plan plan) {
        return types.stream()
                .flatMap(type -> type.contents(plan))
                .filter(id -> url(id) == null)
                .count();
    }

    void write(Action type, Plan plan, JsonGenerator json) {
        json.writeStartObject()
                .writeObjectPropertyStart("trigger")
                .writeStringProperty("type", type.label())
                .writeArrayPropertyStart("content.urls");
        type.contents(plan).forEach(id -> {
            String url = url(id);
            if (url != null) {
                json.writeString(url);
            }
        });
        json.writeEndArray()
                .writeEndObject()
                .writeArrayPropertyStart("cdn-path")
                .writeString(providerId)
                .writeEndArray()
                .writeEndObject();
    }

    /** Null for an id that would name something outside the base, or another content than itself. */
    @Nullable
    String url(String id) {
        String path = id.startsWith("/") ? id : "/" + id;
        if (ABSOLUTE.matcher(id).lookingAt()) {
            // Section 4.8: the scheme does not count.
            String site = base.substring(base.indexOf(':'));
            String rest = id.substring(id.indexOf(':'));
            if (!rest.startsWith(site + "/")) {
                return null;
            }
            path = rest.substring(site.length());
        }
        StringBuilder escaped = new StringBuilder();
        for (byte b : BARE_PERCENT.matcher(path).replaceAll("%25").getBytes(UTF_8)) {
            if (b > 0 && (Character.isLetterOrDigit(b) || UNESCAPED.indexOf(b) >= 0)) {
                escaped.append((char) b);
            } else {
                escaped.append('%').append(HEX.toHexDigits(b));
            }
        }
        return DOT_SEGMENT.matcher(escaped).find() ? null : base + escaped;
    }
}
