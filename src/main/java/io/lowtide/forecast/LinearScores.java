package io.lowtide.forecast;

import java.util.Arrays;

/** Scores all candidates at once, column by column, in loops that the JIT turns into vector instructions. */
final class LinearScores {
    /** Rows at a time, so that a block of every column stays in the first-level cache. */
    private static final int BLOCK = 256;

    private LinearScores() {}

    /** x·θ for each row. */
    static double[] predicted(double[][] x, double[] theta) {
        double[] predicted = new double[x[0].length];
        for (int d = 0; d < x.length; d++) {
            addMultiple(theta[d], x[d], predicted, predicted.length);
        }
        return predicted;
    }

    /** predicted + α‖Wx‖ for each row, with W lower triangular. */
    static double[] withBonus(double[][] x, double[] predicted, double alpha, double[][] w) {
        double[] scores = new double[predicted.length];
        double[][] block = new double[x.length][BLOCK];
        double[] component = new double[BLOCK];
        double[] squares = new double[BLOCK];
        for (int start = 0; start < scores.length; start += BLOCK) {
            int rows = Math.min(BLOCK, scores.length - start);
            Arrays.fill(squares, 0);
            for (int d = 0; d < x.length; d++) {
                System.arraycopy(x[d], start, block[d], 0, rows);
                Arrays.fill(component, 0);
                for (int j = 0; j <= d; j++) {
                    addMultiple(w[d][j], block[j], component, rows);
                }
                for (int i = 0; i < rows; i++) {
                    squares[i] += component[i] * component[i];
                }
            }
            System.arraycopy(predicted, start, component, 0, rows);
            for (int i = 0; i < rows; i++) {
                component[i] += alpha * Math.sqrt(squares[i]);
            }
            System.arraycopy(component, 0, scores, start, rows);
        }
        return scores;
    }

    static void addMultiple(double factor, double[] column, double[] total, int rows) {
        for (int i = 0; i < rows; i++) {
            total[i] += factor * column[i];
        }
    }
}
