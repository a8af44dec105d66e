package io.lowtide.bench;

import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.json.JsonMapper;

/** The least that any service could do for a report and for a read, on the same server, filters, pool and database. */
@RestController
class Floor {
    private final ObjectReader reports = JsonMapper.shared().readerFor(Report.class);
    private final JdbcTemplate jdbc;

    record Observation(String content, double demand) {}

    record Report(long slot, List<Observation> observations) {}

    Floor(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    /** Uncompressed, as a node's state is; compressing would only make the floor slower. */
    void createTable() {
        jdbc.execute("create table floor (id text primary key, slot bigint, body bytea) with (fillfactor = 70)");
        jdbc.execute("alter table floor alter body set storage external");
    }

    /** Parses the body and commits it as one row. */
    @PostMapping("/floor/{id}/observations")
    Map<String, Integer> report(@PathVariable String id, HttpServletRequest request) throws IOException {
        byte[] body = request.getInputStream().readNBytes(request.getContentLength());
        Report report = reports.readValue(body);
        jdbc.update(
                "insert into floor values (?, ?, ?) on conflict (id) do update set slot = excluded.slot, body = excluded.body",
                id,
                report.slot(),
                body);
        return Map.of("rows", report.observations().size());
    }

    @GetMapping("/floor/{id}/cache-plan")
    ResponseEntity<Void> read(@PathVariable String id) {
        Long slot = jdbc.queryForObject("select slot from floor where id = ?", Long.class, id);
        return ResponseEntity.status(HttpStatus.NOT_MODIFIED)
                .eTag("\"" + slot + "\"")
                .build();
    }
}
