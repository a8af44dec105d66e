package io.lowtide.store;

import io.lowtide.plan.Account;
import io.lowtide.plan.Served;
import java.util.List;

/** An {@link Account} as a row of numbers: columns in {@code node_slot}, and arrays in {@code node}. */
public final class Accounts {
    static final List<String> COLUMNS = List.of(
            "slots",
            "reported",
            "demand",
            "demand_bytes",
            "hits",
            "hit_bytes",
            "best_hits",
            "best_bytes",
            "last_hits",
            "last_bytes",
            "ewma_hits",
            "ewma_bytes",
            "error",
            "plans",
            "fetched",
            "fetched_bytes",
            "churn",
            "churned");

    private static final double RECENT_KEPT = 6.0 / 7;

    private Accounts() {}

    static double[] toRow(Account account) {
        Account.Fills fills = account.fills();
        return new double[] {
            account.slots(),
            account.reported(),
            account.demand().requests(),
            account.demand().bytes(),
            account.hits().requests(),
            account.hits().bytes(),
            account.best().requests(),
            account.best().bytes(),
            account.last().requests(),
            account.last().bytes(),
            account.ewma().requests(),
            account.ewma().bytes(),
            account.error(),
            fills.plans(),
            fills.contents(),
            fills.bytes(),
            fills.churn(),
            fills.churned()
        };
    }

    public static Account fromRow(double[] row) {
        return new Account(
                row[0],
                row[1],
                new Served(row[2], row[3]),
                new Served(row[4], row[5]),
                new Served(row[6], row[7]),
                new Served(row[8], row[9]),
                new Served(row[10], row[11]),
                row[12],
                new Account.Fills(row[13], row[14], row[15], row[16], row[17]));
    }

    /** A running account in which about the last seven reports count. */
    static Account recent(Account before, Account latest) {
        double[] row = toRow(before);
        for (int i = 0; i < row.length; i++) {
            row[i] *= RECENT_KEPT;
        }
        return fromRow(row).plus(latest);
    }
}
