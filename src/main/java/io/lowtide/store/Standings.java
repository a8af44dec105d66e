package io.lowtide.store;

import static java.util.stream.Collectors.joining;

import io.lowtide.plan.Account;
import io.lowtide.plan.NodeSettings;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;

/**
 * Judges, sorts and sums nodes in SQL, by the database's clock, so that every replica says the same of them.
 *
 * <p>A node is silent when it has not reported for a slot and a half and five minutes. It is losing when, after five
 * scored slots, its recent plans served under 97% of what the better baseline would have.
 */
@Component
public class Standings {
    private static final String JUDGED = " from node, lateral (select settings->>'capacityBytes' is not null"
            + " and settings->>'objective' = 'bytes' and " + cell("recent", "demand_bytes") + " > 0 as by_bytes) goal,"
            + " lateral (select " + measure("demand", "demand_bytes") + " as demand, "
            + measure("hits", "hit_bytes") + " as served, greatest(" + measure("last_hits", "last_bytes") + ", "
            + measure("ewma_hits", "ewma_bytes") + ") as baseline) measured,"
            + " lateral (select now() - coalesce(reported_at, created_at)"
            + " > 1.5 * (settings->>'slotLength')::interval + interval '5 minutes' as silent, "
            + cell("total", "plans") + " >= 5 and served < 0.97 * baseline as losing) verdict";

    private static final String SELECT = "select id, settings::text, reported_at, guards, by_bytes, silent, losing,"
            + " array_send(total) as total, array_send(recent) as recent" + JUDGED;

    /** With strpos, no character of a search has a meaning of its own. */
    private static final String MATCHING = " where (strpos(lower(id), ?) > 0 or strpos(lower(group_name), ?) > 0)"
            + " and (not ? or silent or losing)";

    private static final String TOTALS = "select count(*) as nodes, count(*) filter (where silent) as silent,"
            + " count(*) filter (where losing) as losing, count(*) filter (where silent or losing) as troubled,"
            + " coalesce(sum(guards), 0) as guards, " + summed("total") + ", " + summed("recent") + JUDGED;

    private static final String TRENDS =
            "select node.id, account from unnest(?::text[]) node(id), lateral (select slot,"
                    + " array_send(array[" + String.join(", ", Accounts.COLUMNS) + "]) as account from node_slot"
                    + " where node_id = node.id collate \"C\" order by slot desc limit ?) latest order by slot";

    private final JdbcTemplate jdbc;

    Standings(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    public record Row(
            String id,
            NodeSettings settings,
            @Nullable Instant reportedAt,
            Sums sums,
            boolean byBytes,
            boolean silent,
            boolean losing) {}

    public record Sums(Account total, Account recent, long guards) {}

    public record Totals(long nodes, long silent, long losing, long troubled, Sums sums) {}

    /** Nodes whose id or group holds {@code search}, in any letter case. */
    public record Filter(String search, boolean troubledOnly) {
        private Rows values() {
            // PostgreSQL refuses a NUL. No name has a space either.
            String text = search.toLowerCase(Locale.ROOT).replace('\0', ' ');
            return new Rows().add(text, text, troubledOnly);
        }
    }

    /** Ascending, each of these puts first what most needs a look. */
    public enum Key {
        TROUBLE,
        NODE,
        HIT_RATIO,
        GAIN,
        CHURN,
        LAST_REPORT;

        private String sql() {
            return switch (this) {
                case TROUBLE -> "case when silent then 0 when losing then 1 else 2 end";
                case NODE -> "id";
                case HIT_RATIO -> ratio("served", "demand");
                case GAIN -> ratio("served", "demand") + " - " + ratio("baseline", "demand");
                case CHURN -> ratio(cell("recent", "churn"), cell("recent", "churned"));
                case LAST_REPORT -> "reported_at";
            };
        }
    }

    public List<Row> list(Filter filter, Key key, boolean descending, long offset, int limit) {
        return jdbc.query(
                SELECT + MATCHING + " order by " + key.sql() + (descending ? " desc" : "")
                        + " nulls last, id offset ? limit ?",
                filter.values().add(offset, limit),
                (row, n) -> row(row));
    }

    public long count(Filter filter) {
        return jdbc.query("select count(*)" + JUDGED + MATCHING, filter.values(), (row, n) -> row.getLong(1))
                .get(0);
    }

    public @Nullable Row find(String id) {
        List<Row> found = jdbc.query(SELECT + " where id = ?", (row, n) -> row(row), id);
        return found.isEmpty() ? null : found.get(0);
    }

    public Totals totals() {
        return jdbc.query(
                        TOTALS,
                        (row, n) -> new Totals(
                                row.getLong("nodes"),
                                row.getLong("silent"),
                                row.getLong("losing"),
                                row.getLong("troubled"),
                                sums(row)))
                .get(0);
    }

    /** The accounts of these nodes' last closed slots, the oldest first. */
    public Map<String, List<Account>> trends(List<String> ids, int slots) {
        Map<String, List<Account>> trends = new HashMap<>();
        jdbc.query(TRENDS, new Rows().add(ids.toArray(String[]::new), slots), row -> {
            trends.computeIfAbsent(row.getString("id"), id -> new ArrayList<>()).add(account(row, "account"));
        });
        return trends;
    }

    private static Row row(ResultSet row) throws SQLException {
        Timestamp reportedAt = row.getTimestamp("reported_at");
        return new Row(
                row.getString("id"),
                SettingsJson.read(row.getString("settings")),
                reportedAt == null ? null : reportedAt.toInstant(),
                sums(row),
                row.getBoolean("by_bytes"),
                row.getBoolean("silent"),
                row.getBoolean("losing"));
    }

    private static Sums sums(ResultSet row) throws SQLException {
        return new Sums(account(row, "total"), account(row, "recent"), row.getLong("guards"));
    }

    private static Account account(ResultSet row, String column) throws SQLException {
        return Accounts.fromRow(Rows.doubles(row, column));
    }

    private static String cell(String array, String column) {
        return array + "[" + (Accounts.COLUMNS.indexOf(column) + 1) + "]";
    }

    private static String measure(String requests, String bytes) {
        return "case when by_bytes then " + cell("recent", bytes) + " else " + cell("recent", requests) + " end";
    }

    /** PostgreSQL fails a statement whose quotient underflows, and an idle node's accounts fade towards zero. */
    private static String ratio(String part, String whole) {
        return "case when " + whole + " > 1e-100 then greatest(" + part + ", 1e-200) / " + whole + " end";
    }

    private static String summed(String array) {
        return Accounts.COLUMNS.stream()
                .map(column -> "coalesce(sum(" + cell(array, column) + "), 0)")
                .collect(joining(", ", "array_send(array[", "]) as " + array));
    }
}
