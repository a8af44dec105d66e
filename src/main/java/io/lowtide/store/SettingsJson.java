package io.lowtide.store;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import io.lowtide.plan.NodeSettings;
import java.util.Map;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.json.JsonMapper;

/** Settings as they are stored: JSON with every default filled in, so that a later default changes no node. */
public final class SettingsJson {
    /** A fleet has few distinct settings, and every request needs them. */
    private static final LoadingCache<String, NodeSettings> PARSED = Caffeine.newBuilder()
            .maximumSize(1000)
            .executor(Runnable::run)
            .build(json -> NodeSettings.from(
                    JsonMapper.shared().readValue(json, new TypeReference<Map<String, Object>>() {})));

    private SettingsJson() {}

    public static NodeSettings read(String json) {
        return PARSED.get(json);
    }

    static String write(NodeSettings settings) {
        return JsonMapper.shared().writeValueAsString(settings.toMap());
    }
}
