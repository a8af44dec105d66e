package io.lowtide.store;

import io.lowtide.plan.Account;
import org.jspecify.annotations.Nullable;

/**
 * How far a node has come.
 *
 * @param dated whether it names its slots by date
 * @param total its accounts since it was made or reset
 * @param recent the same, fading so that about the last seven reports count
 */
public record Progress(@Nullable Long lastSlot, boolean dated, Account total, Account recent) {
    public static final Progress NONE = new Progress(null, false, Account.EMPTY, Account.EMPTY);

    public Progress after(long slot, boolean byDate, Account account) {
        return new Progress(slot, byDate, total.plus(account), Accounts.recent(recent, account));
    }

    public Progress withDates(boolean byDate) {
        return new Progress(lastSlot, byDate, total, recent);
    }
}
