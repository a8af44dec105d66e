package io.lowtide.store;

import java.sql.Timestamp;
import java.time.Instant;
import org.springframework.jdbc.core.JdbcTemplate;

/** Dates a generated node's last report, which the database has stamped with the present. Only the demo has one. */
public final class ReportTimes {
    private final JdbcTemplate jdbc;

    ReportTimes(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    public void backdate(String node, Instant when) {
        jdbc.update("update node set reported_at = least(reported_at, ?) where id = ?", Timestamp.from(when), node);
    }
}
