package io.lowtide.fleet;

import static io.lowtide.demand.InvalidInputException.quote;

import io.lowtide.demand.Contents;
import io.lowtide.demand.InvalidInputException;
import io.lowtide.demand.SlotCalendar;
import io.lowtide.demand.Values;
import io.lowtide.plan.Overrides;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Pins and blocks as the operator wrote them. The same JSON goes over HTTP and into the database. */
public record OverrideRules(List<Pin> pins, List<String> blocks) {
    public static final OverrideRules NONE = new OverrideRules(List.of(), List.of());
    public static final int MAX_RULES = 10_000;

    public record Pin(
            String content,
            @Nullable Long size,
            @Nullable SlotName from,
            @Nullable SlotName until) {}

    public OverrideRules {
        if (pins.size() + blocks.size() > MAX_RULES) {
            throw new InvalidInputException("there are more than " + MAX_RULES + " pins and blocks; give fewer");
        }
        blocks.forEach(Values::content);
        Set<String> blocked = new HashSet<>(blocks);
        for (Pin pin : pins) {
            Values.content(pin.content());
            if (pin.size() != null) {
                Values.size(pin.size());
            }
            if (blocked.contains(pin.content())) {
                throw new InvalidInputException(
                        "content " + quote(pin.content()) + " is both pinned and blocked; remove one of the two");
            }
        }
    }

    Overrides on(SlotCalendar calendar) {
        if (pins.isEmpty() && blocks.isEmpty()) {
            return Overrides.NONE;
        }
        List<Overrides.Pin> spans = new ArrayList<>();
        for (Pin pin : pins) {
            spans.add(new Overrides.Pin(
                    pin.content(),
                    pin.size() == null ? Values.UNKNOWN_SIZE : pin.size(),
                    pin.from() == null ? Long.MIN_VALUE : pin.from().on(calendar),
                    pin.until() == null ? Long.MAX_VALUE : pin.until().lastOn(calendar)));
        }
        return new Overrides(spans, Contents.of(blocks));
    }

    /** Refuses a pin that would never apply, which is surely a slip. */
    void requireOrdered(SlotCalendar calendar) {
        for (Overrides.Pin pin : on(calendar).pins()) {
            if (pin.until() < pin.from()) {
                throw new InvalidInputException(
                        "pin: until is before from for " + quote(pin.content()) + "; swap or correct them");
            }
        }
    }

    public ObjectNode toJson() {
        ObjectNode json = JsonMapper.shared().createObjectNode();
        ArrayNode pinned = json.putArray("pin");
        for (Pin pin : pins) {
            ObjectNode row = pinned.addObject().put("content", pin.content());
            if (pin.size() != null) {
                row.put("size", pin.size());
            }
            put(row, "from", pin.from());
            put(row, "until", pin.until());
        }
        ArrayNode blocked = json.putArray("block");
        blocks.forEach(content -> blocked.addObject().put("content", content));
        return json;
    }

    private static void put(ObjectNode row, String name, @Nullable SlotName slot) {
        if (slot != null && slot.dated()) {
            row.put(name, slot.text());
        } else if (slot != null) {
            row.put(name, Long.parseLong(slot.text()));
        }
    }

    static OverrideRules stored(@Nullable String json) {
        return json == null ? NONE : from(JsonMapper.shared().readTree(json));
    }

    public static OverrideRules from(JsonNode json) {
        requireFields(json, List.of("pin", "block"));
        return new OverrideRules(
                rows(json, "pin", OverrideRules::pin), rows(json, "block", row -> content(row, List.of("content"))));
    }

    private static Pin pin(JsonNode row) {
        String content = content(row, List.of("content", "size", "from", "until"));
        JsonNode size = row.path("size");
        if (row.hasNonNull("size")
                && !(size.isNumber() && size.canConvertToExactIntegral() && size.canConvertToLong())) {
            throw new InvalidInputException("size is not a whole number; give the bytes, or leave it out");
        }
        return new Pin(
                content, size.isNumber() ? Values.size(size.longValue()) : null, slot(row, "from"), slot(row, "until"));
    }

    private static @Nullable SlotName slot(JsonNode row, String name) {
        JsonNode slot = row.path(name);
        try {
            return row.hasNonNull(name) ? new SlotName(slot.isString() ? slot.stringValue() : slot.toString()) : null;
        } catch (InvalidInputException e) {
            throw new InvalidInputException(name + ": " + e.getMessage(), e);
        }
    }

    private static String content(JsonNode row, List<String> fields) {
        JsonNode content = row.isString() ? row : requireFields(row, fields).path("content");
        if (!content.isString()) {
            throw new InvalidInputException("content is missing or not text; give the content's id");
        }
        Values.content(content.stringValue());
        return content.stringValue();
    }

    private static <T> List<T> rows(JsonNode json, String name, Function<JsonNode, T> reader) {
        if (json.hasNonNull(name) && !json.path(name).isArray()) {
            throw new InvalidInputException(name + " is not a list; give [{\"content\": ...}]");
        }
        List<T> rows = new ArrayList<>();
        for (JsonNode row : json.path(name)) {
            try {
                rows.add(reader.apply(row));
            } catch (InvalidInputException e) {
                throw new InvalidInputException(name + "[" + rows.size() + "]: " + e.getMessage(), e);
            }
        }
        return List.copyOf(rows);
    }

    private static JsonNode requireFields(JsonNode json, List<String> fields) {
        if (!json.isObject()) {
            throw new InvalidInputException("expected an object with " + String.join(", ", fields));
        }
        for (String name : json.propertyNames()) {
            if (!fields.contains(name)) {
                throw new InvalidInputException(quote(name) + " is not a field here; use " + String.join(", ", fields));
            }
        }
        return json;
    }
}
