package io.lowtide.store;

import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import java.sql.PreparedStatement;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.RowCallbackHandler;
import org.springframework.stereotype.Component;

/** Group snapshots, and the reads over a pool's nodes that make them. */
@Component
public class SnapshotStore {
    private final JdbcTemplate jdbc;

    SnapshotStore(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    /** A snapshot without its body. A revision's body never changes. */
    public record Head(long slot, long revision, boolean sealed) {}

    /**
     * How a pool stands to a snapshot.
     *
     * @param users the nodes whose last report was closed with it
     * @param late the nodes that have reported an earlier slot since it was made
     */
    public record Use(long nodes, long users, long late, double ageSeconds) {}

    /** The slot that most of a pool reported last, and whether those nodes name slots by date. */
    public record Pace(long lastSlot, boolean dated) {}

    public Optional<Head> head(String pool, long slot) {
        return jdbc
                .query(
                        "select revision, sealed from group_snapshot where pool = ? and slot = ?",
                        (row, n) -> new Head(slot, row.getLong(1), row.getBoolean(2)),
                        pool,
                        slot)
                .stream()
                .findFirst();
    }

    public GroupSnapshot body(String pool, Head head) {
        return jdbc
                .query(
                        "select body from group_snapshot where pool = ? and slot = ? and revision = ?",
                        (row, n) -> Formats.snapshot(row.getBytes(1)),
                        pool,
                        head.slot(),
                        head.revision())
                .stream()
                .findFirst()
                .orElseThrow(ChangedException::new);
    }

    public Use use(String pool, long slot) {
        return Objects.requireNonNull(jdbc.queryForObject(
                """
                select count(*), count(*) filter (where last_slot = slot),
                    count(*) filter (where last_slot < slot and reported_at > s.created_at),
                    extract(epoch from now() - min(s.created_at))::float8
                from group_snapshot s join node using (pool) where pool = ? and slot = ?""",
                (row, n) -> new Use(row.getLong(1), row.getLong(2), row.getLong(3), row.getDouble(4)),
                pool,
                slot));
    }

    /** The median, so that neither a wrong clock nor a silent node sets it. */
    public Optional<Pace> pace(String pool) {
        return jdbc.query("""
                        select percentile_disc(0.5) within group (order by last_slot), bool_and(dated)
                        from node where pool = ? and last_slot is not null and reported_at >=
                            (select max(reported_at) from node where pool = ?) - 2 * split_part(pool, '/', 2)::interval
                        having count(*) > 0""", (row, n) -> new Pace(row.getLong(1), row.getBoolean(2)), pool, pool).stream()
                .findFirst();
    }

    public long largestFootprint(String pool) {
        return Objects.requireNonNull(
                jdbc.queryForObject("select coalesce(max(footprint), 0) from node where pool = ?", Long.class, pool));
    }

    /**
     * Waits for any other replica that is making this snapshot. The lock is held to the end of the transaction, which the
     * database ends by itself if the replica freezes or drops off the network.
     */
    public void lock(String pool, long slot) {
        jdbc.execute(
                "select set_config('idle_in_transaction_session_timeout', '60s', true), set_config('lock_timeout', '30s', true)");
        jdbc.query("select pg_advisory_xact_lock(hashtextextended(?, ?))", (RowCallbackHandler) row -> {}, pool, slot);
    }

    /**
     * The nodes that belong in a slot's snapshot, in order of id and all as of one moment. Needs a transaction.
     *
     * @param atOnce how many to fetch in a round trip
     */
    public void forEachMember(String pool, long slot, int atOnce, BiConsumer<NodeSettings, NodeState> member) {
        String members = """
                select settings::text, array_send(model) as model, state from node
                where pool = ? and last_slot < ?
                    and last_slot >= (select max(last_slot) from node where pool = ? and last_slot < ?) - ?
                order by id""";
        jdbc.query(
                connection -> {
                    PreparedStatement statement = connection.prepareStatement(members);
                    statement.setFetchSize(atOnce);
                    Rows.preferBinary(statement);
                    new Rows()
                            .add(pool, slot, pool, slot, GroupSnapshot.SILENT_AFTER)
                            .setValues(statement);
                    return statement;
                },
                (RowCallbackHandler) row -> {
                    NodeSettings settings = SettingsJson.read(row.getString("settings"));
                    var model = settings.untrained().restore(Rows.doubles(row, "model"));
                    member.accept(settings, Formats.state(row.getBytes("state"), model, null));
                });
    }

    public void save(String pool, long slot, GroupSnapshot snapshot) {
        jdbc.update("""
                insert into group_snapshot (pool, slot, revision, body) values (?, ?, ?, ?)
                on conflict (pool, slot) do update
                set revision = excluded.revision, body = excluded.body, created_at = excluded.created_at
                where not group_snapshot.sealed""", new Rows().add(pool, slot, Rows.newRevision(), Formats.encode(snapshot)));
    }

    public void seal(String pool, long slot) {
        jdbc.update("update group_snapshot set sealed = true where pool = ? and slot = ? and not sealed", pool, slot);
    }

    /** Drops the snapshots that no node's plan rests on. A new one is spared, as its first report may be under way. */
    public void dropUnused(String pool) {
        jdbc.update("""
                delete from group_snapshot where pool = ? and created_at < now() - interval '1 minute'
                and slot not in (select last_slot from node where pool = ? and last_slot is not null)""", pool, pool);
    }

    /** Drops all that is left of a pool once none of its nodes has reported. */
    public void dropIfDeserted(String pool) {
        jdbc.update(
                "delete from group_snapshot where pool = ?"
                        + " and not exists (select from node where pool = ? and last_slot is not null)",
                pool,
                pool);
    }
}
