package io.lowtide.fleet.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.support.Http;
import io.lowtide.support.Programs;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** A real Prometheus on loopback that scrapes some replicas every second. */
final class Prometheus implements AutoCloseable {
    private final Process process;
    private final Http http;

    Prometheus(Path folder, String token, List<URI> replicas) throws IOException {
        Path config = Files.writeString(folder.resolve("prometheus.yml"), """
                global: {scrape_interval: 1s}
                scrape_configs:
                  - job_name: lowtide
                    metrics_path: /actuator/prometheus
                    authorization: {credentials: %s}
                    static_configs: [{targets: %s}]
                """.formatted(
                token,
                replicas.stream().map(url -> "'" + url.getAuthority() + "'").toList()));
        String address = "127.0.0.1:" + Programs.freePort();
        process = new ProcessBuilder(
                        Programs.installed("prometheus").toString(),
                        "--config.file=" + config,
                        "--storage.tsdb.path=" + folder.resolve("data"),
                        "--web.listen-address=" + address)
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
        http = new Http(URI.create("http://" + address));
    }

    JsonNode get(String path, String parameter, String value) {
        return http.get("/api/v1/" + path + "?" + parameter + "=" + URLEncoder.encode(value, UTF_8))
                .expect(200)
                .json()
                .get("data");
    }

    List<Double> values(String query) {
        return get("query", "query", query)
                .get("result")
                .valueStream()
                .map(series -> Double.valueOf(series.at("/value/1").asString().replace("Inf", "Infinity")))
                .toList();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
