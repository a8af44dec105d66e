package io.lowtide.web;

import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.lowtide.support.Http;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The served OpenAPI document, as a check on real answers. Stricter than the document: no field may be missing from it. */
final class Contract {
    private final JsonNode document;
    private final SchemaRegistry registry = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
    private final Map<JsonNode, Schema> schemas = new ConcurrentHashMap<>();

    Contract(JsonNode document) {
        this.document = document;
    }

    /** Such as {@code GET /nodes/{id}}. */
    List<String> routes() {
        List<String> routes = new ArrayList<>();
        document.get("paths")
                .forEachEntry((path, item) -> item.propertyNames().stream()
                        .filter(name -> !name.equals("parameters"))
                        .forEach(method -> routes.add(method.toUpperCase(Locale.ROOT) + " " + path)));
        return routes;
    }

    void check(String method, String target, Http.Answer answer) {
        String path = target.replaceFirst("\\?.*", "")
                .replaceFirst("^/nodes/[^/]+", "/nodes/{id}")
                .replaceFirst("^/groups/[^/]+", "/groups/{group}");
        JsonNode responses = document.path("paths")
                .path(path)
                .path(method.toLowerCase(Locale.ROOT))
                .path("responses");
        JsonNode response = resolve(
                answer.status() >= 400
                        ? document.at("/components/responses/Problem")
                        : responses.path(String.valueOf(answer.status())));
        assertThat(response.isObject())
                .as("%s %s documents %s", method, path, answer)
                .isTrue();
        if (answer.bytes().length == 0 && !response.has("content")) {
            return;
        }
        String type = String.valueOf(answer.header("Content-Type")).replaceFirst(";.*", "");
        JsonNode schema = response.path("content").path(type).path("schema");
        assertThat(schema.isObject())
                .as("%s %s documents %s: %s", method, path, type, answer)
                .isTrue();
        if (type.endsWith("json")) {
            assertThat(schemas.computeIfAbsent(schema, s -> registry.getSchema(closed(s.deepCopy())))
                            .validate(answer.json()))
                    .as("%s %s: %s", method, target, answer)
                    .isEmpty();
        }
    }

    private JsonNode resolve(JsonNode node) {
        return node.has("$ref") ? document.at(node.get("$ref").asString().substring(1)) : node;
    }

    /** With references filled in, and objects closed to other fields. */
    private JsonNode closed(JsonNode schema) {
        if (schema instanceof ObjectNode object) {
            if (object.has("$ref")) {
                JsonNode target = resolve(object).deepCopy();
                object.removeAll().setAll((ObjectNode) target);
            }
            if (object.has("properties")) {
                object.put("additionalProperties", false);
            }
        }
        schema.forEach(this::closed);
        return schema;
    }
}
