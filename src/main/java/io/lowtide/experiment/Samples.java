package io.lowtide.experiment;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Contents;
import io.lowtide.demand.Values;
import java.util.Arrays;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;

/** Generated contents whose expected demand is x·θ for a known θ. */
@SuppressWarnings("ArrayRecordComponent")
record Samples(Candidates candidates, double[] expected) {
    /** The paper's d. */
    static final int DIMENSION = 7;

    static Contents ids(int count) {
        return Contents.of(IntStream.range(0, count).mapToObj(Integer::toString).toList());
    }

    static Samples draw(Contents contents, double[] theta, DoubleSupplier attribute) {
        double[][] x = new double[theta.length][contents.size()];
        double[] expected = new double[contents.size()];
        for (int row = 0; row < expected.length; row++) {
            for (int d = 0; d < theta.length; d++) {
                x[d][row] = attribute.getAsDouble();
                expected[row] += x[d][row] * theta[d];
            }
        }
        long[] sizes = new long[expected.length];
        Arrays.fill(sizes, Values.UNKNOWN_SIZE);
        return new Samples(new Candidates(contents, x, sizes), expected);
    }
}
