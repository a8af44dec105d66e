package io.lowtide.forecast;

import io.lowtide.demand.Columns;
import java.util.Arrays;

/** One slot as a multinomial sample: the shares softmax(ln level + x·θ) against those observed. */
final class ShareFit {
    /** The most contents that a slot is learned from. */
    private static final int SAMPLE = 1000;

    private static final int MOST_STEPS = 4;
    private static final double LARGEST_MOVE = 2;

    /** After a step that moves no log share by more than this, another would add nothing. */
    private static final double SETTLED = 0.3;

    private final double[][] x;
    private final double[] masses;
    private final double[] observed;
    private final double weight;

    /** The demand runs parallel to the outlook's contents, and is not all zero. */
    ShareFit(Outlook outlook, double[] demand) {
        double[] levels = outlook.levels();
        double levelSum = Columns.sum(levels);
        double total = Columns.sum(demand);
        double stride = levels.length <= SAMPLE ? 0 : levelSum / SAMPLE;
        int[] rows = sample(levels, stride, outlook.reports());
        x = ShareFeatures.of(outlook, rows);
        masses = new double[rows.length];
        observed = new double[rows.length];
        for (int i = 0; i < rows.length; i++) {
            double level = levels[rows[i]];
            masses[i] = Math.max(level, stride);
            observed[i] = Math.min(demand[rows[i]], 20 * level / levelSum * total + 3) * (masses[i] / level);
        }
        double seen = Columns.sum(observed);
        weight = seen > 0 ? total / (total + 50) : 0;
        for (int i = 0; i < rows.length && seen > 0; i++) {
            observed[i] /= seen;
        }
    }

    /** Every content whose level reaches the stride, and of the others one for each stride of their summed levels. */
    private static int[] sample(double[] levels, double stride, int turn) {
        int[] rows = new int[Math.min(levels.length, SAMPLE + 1)];
        int count = 0;
        double run = stride * (turn * 0.6180339887498949 % 1);
        for (int i = 0; i < levels.length && count < rows.length; i++) {
            run += Math.min(levels[i], stride);
            if (run >= stride) {
                run -= stride;
                rows[count++] = i;
            }
        }
        return Arrays.copyOf(rows, count);
    }

    /** What the slot teaches: its log-likelihood, expanded where Newton steps from the prior come to rest. */
    Belief lesson(Belief prior, SymmetricInverse solver) {
        double[] theta = prior.theta(solver);
        for (int step = 1; ; step++) {
            double[] exponents = LinearScores.predicted(x, theta);
            double[] shares = Curves.times(Curves.exp(exponents.clone()), masses);
            Curves.times(shares, 1 / Columns.sum(shares));
            Belief lesson = expansion(theta, shares);
            if (step == MOST_STEPS) {
                return lesson;
            }
            double[] change = prior.plus(1, lesson).theta(solver);
            LinearScores.addMultiple(-1, theta, change, theta.length);
            double move = largestMove(LinearScores.predicted(x, change), shares);
            if (move < SETTLED) {
                return lesson;
            }
            LinearScores.addMultiple(Math.min(1, LARGEST_MOVE / move), change, theta, theta.length);
        }
    }

    private static double largestMove(double[] moves, double[] shares) {
        double mean = dot(moves, shares);
        double largest = 0;
        for (double move : moves) {
            largest = Math.max(largest, Math.abs(move - mean));
        }
        return largest;
    }

    /** H is the features' covariance under the shares, and g is Hθ plus the gradient. */
    private Belief expansion(double[] theta, double[] shares) {
        int n = theta.length;
        double[] values = new double[Belief.LENGTH];
        double[] means = new double[n];
        double[] seen = new double[n];
        double[] products = new double[n];
        dots(shares, n, means);
        dots(observed, n, seen);
        double[] weighted = new double[shares.length];
        for (int row = 0; row < n; row++) {
            System.arraycopy(x[row], 0, weighted, 0, weighted.length);
            dots(Curves.times(weighted, shares), row + 1, products);
            values[row] += weight * (seen[row] - means[row]);
            for (int column = 0; column <= row; column++) {
                double h = weight * (products[column] - means[row] * means[column]);
                values[Belief.index(row, column)] = h;
                values[row] += h * theta[column];
                values[column] += column < row ? h * theta[row] : 0;
            }
        }
        return new Belief(values);
    }

    /** A column's products with the first features. Sums must keep their order, so four run side by side. */
    private void dots(double[] column, int count, double[] products) {
        for (int first = 0; first < count; first += 4) {
            int at = Math.min(first, x.length - 4);
            double[] a = x[at];
            double[] b = x[at + 1];
            double[] c = x[at + 2];
            double[] d = x[at + 3];
            double sumA = 0;
            double sumB = 0;
            double sumC = 0;
            double sumD = 0;
            for (int i = 0; i < column.length; i++) {
                sumA += column[i] * a[i];
                sumB += column[i] * b[i];
                sumC += column[i] * c[i];
                sumD += column[i] * d[i];
            }
            products[at] = sumA;
            products[at + 1] = sumB;
            products[at + 2] = sumC;
            products[at + 3] = sumD;
        }
    }

    private static double dot(double[] left, double[] right) {
        double sum = 0;
        for (int i = 0; i < left.length; i++) {
            sum += left[i] * right[i];
        }
        return sum;
    }
}
