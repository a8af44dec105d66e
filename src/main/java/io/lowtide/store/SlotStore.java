package io.lowtide.store;

import io.lowtide.plan.Account;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;

/** A node's closed slots: their accounts, the digests of their reports, and the plans that were in force. */
@Component
public class SlotStore {
    private final JdbcTemplate jdbc;

    SlotStore(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    /** The accounts of the last {@code limit} closed slots between two, both included. */
    public SortedMap<Long, Account> accounts(String node, long from, long to, int limit) {
        SortedMap<Long, Account> accounts = new TreeMap<>();
        jdbc.query(
                "select slot, array_send(array[" + String.join(", ", Accounts.COLUMNS) + "]) as account"
                        + " from node_slot where node_id = ? and slot between ? and ? order by slot desc limit ?",
                new Rows().add(node, from, to, limit),
                row -> {
                    accounts.put(row.getLong("slot"), Accounts.fromRow(Rows.doubles(row, "account")));
                });
        return accounts;
    }

    public Optional<byte[]> digest(String node, long slot) {
        return jdbc
                .query(
                        "select digest from node_slot where node_id = ? and slot = ?",
                        (row, n) -> row.getBytes(1),
                        node,
                        slot)
                .stream()
                .findFirst();
    }

    /** The latest closed slot up to this one. */
    public Optional<Long> lastClosed(String node, long upTo) {
        return Optional.ofNullable(jdbc.queryForObject(
                "select max(slot) from node_slot where node_id = ? and slot <= ?", Long.class, node, upTo));
    }

    /** The plan that was in force when the first closed slot from this one on was reported, if it is still kept. */
    public Optional<byte[]> planFrom(String node, long slot) {
        return jdbc
                .query(
                        "select plan from (select plan from node_slot where node_id = ? and slot >= ? order by slot limit 1) next"
                                + " where plan is not null",
                        (row, n) -> row.getBytes(1),
                        node,
                        slot)
                .stream()
                .findFirst();
    }

    /** Counts closed slots rather than slot numbers, so that one report from a wrong clock cannot wipe the rest. */
    public void retain(String node, int slots, int plans) {
        String older = " node_id = ? and slot <="
                + " (select slot from node_slot where node_id = ? order by slot desc offset ? limit 1)";
        jdbc.update("delete from node_slot where" + older, node, node, slots);
        jdbc.update("update node_slot set plan = null where plan is not null and" + older, node, node, plans);
    }
}
