package io.lowtide.faults;

import static io.lowtide.faults.ReleasedBackup.ADMIN_TOKEN;

import io.lowtide.faults.ReleasedBackup.Exchange;
import io.lowtide.store.backup.Backup;
import io.lowtide.support.Http;
import io.lowtide.support.RunningService;
import java.io.OutputStream;
import java.nio.file.Files;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Writes a release's backup from generated data. Its name keeps it out of the suite: see the README beside them. */
class ReleasedBackupWriter {
    private static final int SLOTS_BEFORE = 10;
    private static final int SLOTS_AFTER = 3;
    private static final LocalDate FIRST_DAY = LocalDate.of(2026, 3, 22);
    private static final Map<String, String> NODES = new TreeMap<>(Map.of(
            "pooled-paris", "{'capacity': 5, 'group': 'europe', 'timeZone': 'Europe/Paris', 'fillLimit': 3}",
            "pooled-sized", "{'capacityBytes': 30000, 'group': 'europe', 'objective': 'requests'}",
            "pooled-alone", "{'capacity': 4}",
            "rpuc-history", "{'capacity': 5, 'algorithm': 'rpuc', 'dimension': 3, 'stickiness': 0.2}",
            "hpdt-history", "{'capacity': 5, 'algorithm': 'hpdt', 'dimension': 3, 'feedback': 'all'}",
            "rpuc-supplied", "{'capacity': 5, 'attributes': 'supplied', 'dimension': 2}",
            "hpdt-supplied", "{'capacity': 5, 'attributes': 'supplied', 'dimension': 2, 'algorithm': 'hpdt'}"));

    private final List<String> sequel = new ArrayList<>();
    private Http http;

    @Test
    void write() throws Exception {
        ReleasedBackup backup = new ReleasedBackup(
                Objects.requireNonNull(System.getProperty("lowtide.release"), "give -Dlowtide.release=VERSION"));
        try (RunningService.InProcess service = RunningService.inProcess(Map.of("lowtide.admin-token", ADMIN_TOKEN))) {
            http = service.http();
            String token = fill(http.bearer(ADMIN_TOKEN));
            Files.createDirectories(ReleasedBackup.FOLDER);
            try (OutputStream out = Files.newOutputStream(backup.zip())) {
                Backup.write(service.database(), out);
            }

            note("GET", "/nodes/pooled-paris/cache-plan", token, null, 200);
            note("GET", "/nodes/pooled-alone/cache-plan", token, null, 403);
            for (String node : NODES.keySet()) {
                note("GET", "/nodes/" + node + "/cache-plan", ADMIN_TOKEN, null, 200);
                note("GET", "/nodes/" + node + "/cache-plan?slot=" + FIRST_DAY.plusDays(4), ADMIN_TOKEN, null, 200);
            }
            // The first of these repeats a report that the backup holds.
            for (int day = SLOTS_BEFORE - 1; day < SLOTS_BEFORE + SLOTS_AFTER; day++) {
                for (String node : NODES.keySet()) {
                    note("POST", GeneratedFleet.path(node), ADMIN_TOKEN, report(node, day), 200);
                }
            }
            for (String node : NODES.keySet()) {
                note("GET", "/nodes/" + node + "/model", ADMIN_TOKEN, null, 200);
                note("GET", "/nodes/" + node + "/stats", ADMIN_TOKEN, null, 200);
            }
        }
        Files.write(backup.sequel(), sequel);
    }

    /** Stores every kind of state, and gives a node's token. */
    private static String fill(Http admin) {
        NODES.forEach(
                (node, settings) -> admin.put("/nodes/" + node, json(settings)).expect(201));
        for (int day = 0; day < SLOTS_BEFORE; day++) {
            if (day == SLOTS_BEFORE - 1) {
                admin.put("/groups/europe/overrides", json("{'block': [{'content': '/vidéo/1'}]}"))
                        .expect(200);
                admin.put("/nodes/pooled-sized/overrides", json("{'pin': [{'content': '/launch', 'size': 4000}]}"))
                        .expect(200);
            }
            for (String node : NODES.keySet()) {
                admin.post(GeneratedFleet.path(node), report(node, day)).expect(200);
            }
        }
        admin.put("/nodes/pooled-paris/inventory", json("{'contents': ['/vidéo/2', '/stray']}"))
                .expect(200);
        return admin.post("/nodes/pooled-paris/token", null).json().get("token").stringValue();
    }

    private static JsonNode report(String node, int day) {
        Random random = new Random(31L * node.hashCode() + day);
        var report = JsonMapper.shared().createObjectNode();
        report.put("slot", FIRST_DAY.plusDays(day).toString());
        for (int i = 0; i < 12; i++) {
            String content = "/vidéo/" + (i + day / 4);
            var row = report.withArray("observations").addObject().put("content", content);
            row.put("demand", 1 + random.nextInt(600 / (1 + i)));
            if (node.endsWith("sized")) {
                row.put("size", 1000 * (1 + (i + day / 4) % 7));
            } else if (node.endsWith("supplied")) {
                row.putArray("attributes").add(12 - i).add(random.nextInt(5));
                var candidate = report.withArray("candidates").addObject().put("content", content);
                candidate.putArray("attributes").add(12 - i).add(random.nextInt(5));
            }
        }
        return report;
    }

    private void note(String method, String path, String token, JsonNode body, int status) {
        JsonNode answer =
                http.bearer(token).send(method, path, body).expect(status).json();
        sequel.add(JsonMapper.shared().writeValueAsString(new Exchange(method, path, token, body, status, answer)));
    }

    private static String json(String singleQuoted) {
        return singleQuoted.replace('\'', '"');
    }
}
