package io.lowtide.forecast;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Contents;
import io.lowtide.demand.Demand;
import io.lowtide.demand.History;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Generated observations with supplied attributes, for the linear models. */
@SuppressWarnings("ArrayRecordComponent")
record Rows(Candidates candidates, double[] y) {
    private static final History NO_HISTORY = History.empty(new History.Memory(1, History.FAST_RATE));

    static Rows of(int count, Supplier<double[]> attributes, ToDoubleFunction<double[]> demand) {
        double[][] columns = null;
        double[] y = new double[count];
        for (int row = 0; row < count; row++) {
            double[] x = attributes.get();
            columns = row == 0 ? new double[x.length][count] : columns;
            for (int d = 0; d < x.length; d++) {
                columns[d][row] = x[d];
            }
            y[row] = demand.applyAsDouble(x);
        }
        return new Rows(new Candidates(ids(count), columns, new long[count]), y);
    }

    /** Attributes uniform from 0 to 10, and demand x·θ without noise. */
    static Rows exact(int count, double[] theta, Random random) {
        return of(count, () -> random.doubles(theta.length, 0, 10).toArray(), x -> dot(x, theta));
    }

    /** Ids whose order is that of their numbers. */
    static Contents ids(int count) {
        return Contents.of(IntStream.range(0, count)
                .mapToObj(i -> Integer.toString(10_000_000 + i))
                .toList());
    }

    static double dot(double[] x, double[] theta) {
        double sum = 0;
        for (int d = 0; d < x.length; d++) {
            sum += x[d] * theta[d];
        }
        return sum;
    }

    double[] x(int row) {
        return IntStream.range(0, candidates.dimension())
                .mapToDouble(d -> candidates.attributes()[d][row])
                .toArray();
    }

    Model teach(Model model) {
        Demand demand = new Demand(candidates.contents(), y, candidates.sizes());
        return model.learn(evidence(), new Feedback(demand, Candidates.NONE, null, GroupSnapshot.EMPTY));
    }

    Forecast forecast(Model model) {
        return model.predict(evidence());
    }

    /** The sum of the errors over the sum of the demands. */
    double relativeError(Model model) {
        double[] predicted = forecast(model).predicted();
        return IntStream.range(0, y.length)
                        .mapToDouble(i -> Math.abs(predicted[i] - y[i]))
                        .sum()
                / IntStream.range(0, y.length).mapToDouble(i -> y[i]).sum();
    }

    private Evidence evidence() {
        return new Evidence(NO_HISTORY, candidates, GroupSnapshot.EMPTY);
    }
}
