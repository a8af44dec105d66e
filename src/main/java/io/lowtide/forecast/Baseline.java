package io.lowtide.forecast;

import io.lowtide.demand.Columns;
import io.lowtide.demand.History;
import java.util.Map;

/** The obvious forecasts, which learn nothing and which the others have to beat. */
public enum Baseline implements Model {
    /** The demand in the last reported slot. Spare room goes to what was asked for in the six before. */
    LAST(History.FAST_RATE),
    /** An exponential mean at rate 0.5. */
    EWMA(History.FAST_RATE),
    /** An exponential mean at rate 0.05. */
    EWMA_SLOW(0.05);

    private final double rate;

    Baseline(double rate) {
        this.rate = rate;
    }

    @Override
    public History.Memory memory() {
        return this == EWMA_SLOW
                ? new History.Memory(1, History.FAST_RATE, rate)
                : new History.Memory(this == LAST ? 7 : 1, rate);
    }

    /** What this baseline ranks the history's contents by; negative infinity for those that are not candidates. */
    public double[] scores(History history) {
        double[] scores = (this == LAST ? history.last() : history.means()[this == EWMA ? 0 : 1]).clone();
        for (int i = 0; i < scores.length; i++) {
            if (scores[i] == 0 && !(this == LAST && history.isRecent(i))) {
                scores[i] = Double.NEGATIVE_INFINITY;
            }
        }
        return scores;
    }

    @Override
    public Forecast predict(Evidence evidence) {
        History history = evidence.history();
        double[] column = scores(history);
        int[] wanted = Columns.where(column.length, i -> column[i] >= 0);
        double[] predicted = Columns.gather(column, wanted);
        double weight = this == LAST ? 1 : 1 - StrictMath.pow(1 - rate, history.reports());
        for (int i = 0; i < predicted.length; i++) {
            predicted[i] /= weight;
        }
        return new Forecast(
                history.contents().select(wanted), Columns.gatherSizes(history.sizes(), wanted), predicted, predicted);
    }

    @Override
    public Model learn(Evidence evidence, Feedback feedback) {
        return this;
    }

    @Override
    public double[] theta() {
        return new double[0];
    }

    @Override
    public String[] features() {
        return new String[0];
    }

    @Override
    public Map<String, Object> internals() {
        return Map.of();
    }

    @Override
    public long guards() {
        return 0;
    }

    @Override
    public double[] save() {
        return new double[0];
    }

    @Override
    public Model restore(double[] saved) {
        return this;
    }
}
