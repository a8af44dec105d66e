package io.lowtide.forecast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Holds the linear models against the textbook forms of least squares. */
class LeastSquaresTest {
    private static Rows noise(int count, int dimension, Random random) {
        return Rows.of(count, () -> random.doubles(dimension, -5, 5).toArray(), x -> 100 * random.nextDouble());
    }

    @Property(tries = 100, seed = "1")
    void rpuc_anyObservations_isBatchRidgeRegressionWithItsBonus(
            @ForAll long seed,
            @ForAll @IntRange(min = 1, max = 12) int dimension,
            @ForAll @IntRange(min = 1, max = 8) int slots,
            @ForAll @DoubleRange(min = 0.01, max = 100) double mu) {
        Random random = new Random(seed);
        Model model = Rpuc.untrained(new Design(dimension, true), new Rpuc.Tuning(mu, 0.5, 0));
        DMatrixRMaj v = CommonOps_DDRM.identity(dimension);
        CommonOps_DDRM.scale(mu, v);
        DMatrixRMaj h = new DMatrixRMaj(dimension, 1);
        for (int slot = 0; slot < slots; slot++) {
            Rows rows = noise(1 + random.nextInt(30), dimension, random);
            model = rows.teach(model);
            DMatrixRMaj x = new DMatrixRMaj(rows.candidates().attributes());
            CommonOps_DDRM.multAddTransB(x, x, v);
            CommonOps_DDRM.multAdd(x, new DMatrixRMaj(rows.y()), h);
        }
        assertThat((double[]) model.internals().get("h")).containsExactly(h.data, within(1e-7));
        assertThat(new DMatrixRMaj((double[][]) model.internals().get("V")).data)
                .containsExactly(v.data, within(1e-7));
        CommonOps_DDRM.invert(v);
        double[] theta = CommonOps_DDRM.mult(v, h, null).data;
        assertThat(model.theta()).containsExactly(theta, within(1e-7));

        // Enough candidates, at times, for several blocks and a part of one.
        Rows next = noise(1 + random.nextInt(seed % 8 == 0 ? 10_000 : 50), dimension, random);
        double alpha = Math.sqrt(Math.log((slots + 1) * Math.sqrt(next.y().length))) + mu * 0.5;
        double[] scores = new double[next.y().length];
        Arrays.setAll(scores, row -> {
            double[] x = next.x(row);
            return Rows.dot(x, theta) + alpha * Math.sqrt(Rows.dot(x, times(v, x)));
        });
        assertThat(next.forecast(model).scores()).containsExactly(scores, within(1e-6));
    }

    @Property(tries = 100, seed = "2")
    void hpdt_veryLargeXi_isRecursiveLeastSquares(
            @ForAll long seed,
            @ForAll @IntRange(min = 1, max = 12) int dimension,
            @ForAll @IntRange(min = 1, max = 100) int count,
            @ForAll @DoubleRange(min = 0.1, max = 100) double p0) {
        Rows rows = noise(count, dimension, new Random(seed));
        DMatrixRMaj p = CommonOps_DDRM.identity(dimension);
        CommonOps_DDRM.scale(1 / p0, p);
        double[] theta = new double[dimension];
        for (int row = 0; row < count; row++) {
            double[] x = rows.x(row);
            double[] px = times(p, x);
            double divisor = 1 + Rows.dot(x, px);
            double error = rows.y()[row] - Rows.dot(x, theta);
            Arrays.setAll(theta, d -> theta[d] + px[d] * error / divisor);
            CommonOps_DDRM.multAddTransB(-1 / divisor, new DMatrixRMaj(px), new DMatrixRMaj(px), p);
        }
        Model model = rows.teach(Hpdt.untrained(new Design(dimension, true), new Hpdt.Tuning(1e9, p0, 0)));
        assertThat(model.theta()).containsExactly(theta, within(1e-7));
        assertThat(new DMatrixRMaj((double[][]) model.internals().get("M")).data)
                .containsExactly(p.data, within(1e-9));
    }

    private static double[] times(DMatrixRMaj matrix, double[] vector) {
        return CommonOps_DDRM.mult(matrix, new DMatrixRMaj(vector), null).data;
    }
}
