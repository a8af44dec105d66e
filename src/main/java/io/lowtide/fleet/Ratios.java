package io.lowtide.fleet;

import io.lowtide.plan.Account;
import io.lowtide.plan.Served;

/** An account as shares of its demand, in bytes or in requests. A share of nothing is NaN. */
public record Ratios(Account account, boolean byBytes) {
    public double hits() {
        return share(account.hits());
    }

    public double best() {
        return share(account.best());
    }

    public double last() {
        return share(account.last());
    }

    public double ewma() {
        return share(account.ewma());
    }

    /** Over the better baseline. */
    public double gain() {
        return hits() - Math.max(last(), ewma());
    }

    public double churn() {
        return ratio(account.fills().churn(), account.fills().churned());
    }

    public double predictionError() {
        return ratio(account.error(), account.hits().requests());
    }

    private double share(Served served) {
        Served demand = account.demand();
        return byBytes ? ratio(served.bytes(), demand.bytes()) : ratio(served.requests(), demand.requests());
    }

    private static double ratio(double part, double whole) {
        return Double.isFinite(part / whole) ? part / whole : Double.NaN;
    }
}
