package io.lowtide.forecast;

import io.lowtide.demand.Columns;
import io.lowtide.demand.Contents;

/** The candidates for a slot, with each one's size, predicted demand and finite score. */
@SuppressWarnings("ArrayRecordComponent")
public record Forecast(Contents contents, long[] sizes, double[] predicted, double[] scores) {
    public static final Forecast NONE = new Forecast(Contents.EMPTY, new long[0], new double[0], new double[0]);

    /** The candidates at these ascending positions. */
    public Forecast select(int[] positions) {
        return positions.length == scores.length
                ? this
                : new Forecast(
                        contents.select(positions),
                        Columns.gatherSizes(sizes, positions),
                        Columns.gather(predicted, positions),
                        Columns.gather(scores, positions));
    }
}
