package io.lowtide.forecast;

import io.lowtide.demand.History;
import java.util.Arrays;
import java.util.Map;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/**
 * An H∞ filter with a moving threshold. The score is x·θ, and for each observation
 *
 * <pre>
 * B = M⁻¹ + xxᵀ    θ += B⁻¹x (y − x·θ)    ψ⁻² = λmin(B) / ξ²    M⁻¹ = B − ψ⁻² I
 * </pre>
 *
 * <p>B⁻¹x equals the paper's Mx / (1 + xᵀMx). λmin(B) is taken as 1 / λmax(B⁻¹), which keeps its digits when B is
 * ill-conditioned. A direction that is never observed shrinks geometrically, so it is held at a floor.
 */
public final class Hpdt implements Model {
    /** The least eigenvalue of M⁻¹, as a share of p0. */
    private static final double FLOOR = 1e-9;

    /**
     * The hyperparameters.
     *
     * @param xi above 1: how far ψ stays above the least value for which the filter exists
     * @param p0 the prior's precision
     * @param forgetting the share of M⁻¹ that each slot replaces with the prior
     */
    public record Tuning(double xi, double p0, double forgetting) {
        private double prior() {
            return p0 * (1 - 1 / (xi * xi));
        }
    }

    private final Design design;
    private final Tuning tuning;
    private final DMatrixRMaj information;
    private final double[] theta;
    private final double psi;
    private final long guards;

    private Hpdt(Design design, Tuning tuning, DMatrixRMaj information, double[] theta, double psi, long guards) {
        this.design = design;
        this.tuning = tuning;
        this.information = information;
        this.theta = theta;
        this.psi = psi;
        this.guards = guards;
    }

    public static Hpdt untrained(Design design, Tuning tuning) {
        DMatrixRMaj information = CommonOps_DDRM.identity(design.dimension());
        CommonOps_DDRM.scale(tuning.prior(), information);
        double psi = tuning.xi() / Math.sqrt(tuning.p0());
        return new Hpdt(design, tuning, information, new double[design.dimension()], psi, 0);
    }

    @Override
    public History.Memory memory() {
        return design.memory();
    }

    @Override
    public Forecast predict(Evidence evidence) {
        return design.forecast(evidence, (rows, candidates) -> {
            double[] predicted = LinearScores.predicted(rows.attributes(), theta);
            return new Forecast(rows.contents(), rows.sizes(), predicted, predicted);
        });
    }

    @Override
    public Model learn(Evidence evidence, Feedback feedback) {
        Design.Samples samples = design.samples(evidence, feedback);
        if (samples.y().length == 0) {
            return this;
        }
        int n = theta.length;
        DMatrixRMaj b = information.copy();
        CommonOps_DDRM.scale(1 - tuning.forgetting(), b);
        addToDiagonal(b, tuning.forgetting() * tuning.prior());

        SymmetricInverse inverter = new SymmetricInverse(n);
        EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(n, false, true);
        double[] weights = theta.clone();
        double[] x = new double[n];
        double least = 0;
        boolean floored = false;
        for (int row = 0; row < samples.y().length; row++) {
            double error = samples.y()[row];
            for (int d = 0; d < n; d++) {
                x[d] = samples.x()[d][row];
                error -= x[d] * weights[d];
            }
            for (int i = 0; i < n; i++) {
                for (int j = 0; j < n; j++) {
                    b.data[i * n + j] += x[i] * x[j];
                }
            }
            DMatrixRMaj inverse = inverter.of(b);
            for (int i = 0; i < n; i++) {
                double gain = 0;
                for (int j = 0; j < n; j++) {
                    gain += inverse.data[i * n + j] * x[j];
                }
                weights[i] += gain * error;
            }
            least = 1 / largestEigenvalue(eigen, inverse);
            double threshold = least / (tuning.xi() * tuning.xi());
            double spare = Math.max(0, least - FLOOR * tuning.p0());
            floored |= threshold > spare;
            addToDiagonal(b, -Math.min(threshold, spare));
        }
        boolean guarded = floored || inverter.guarded();
        return new Hpdt(design, tuning, b, weights, tuning.xi() / Math.sqrt(least), guards + (guarded ? 1 : 0));
    }

    /** The trace, which is no smaller, stands in if the iteration does not converge. */
    private static double largestEigenvalue(EigenDecomposition_F64<DMatrixRMaj> eigen, DMatrixRMaj matrix) {
        double trace = CommonOps_DDRM.trace(matrix);
        if (!eigen.decompose(matrix)) {
            return trace;
        }
        double largest = 0;
        for (int i = 0; i < eigen.getNumberOfEigenvalues(); i++) {
            largest = Math.max(largest, eigen.getEigenvalue(i).real);
        }
        return largest > 0 ? largest : trace;
    }

    private static void addToDiagonal(DMatrixRMaj matrix, double value) {
        for (int d = 0; d < matrix.numRows; d++) {
            matrix.add(d, d, value);
        }
    }

    @Override
    public double[] theta() {
        return theta.clone();
    }

    @Override
    public String[] features() {
        return design.features();
    }

    @Override
    public Map<String, Object> internals() {
        return Map.of(
                "M", new SymmetricInverse(theta.length).of(information.copy()).get2DData(), "psi", psi);
    }

    @Override
    public long guards() {
        return guards;
    }

    /** M⁻¹ by rows, θ, ψ, the guards. */
    @Override
    public double[] save() {
        double[] saved = Arrays.copyOf(information.data, information.data.length + theta.length + 2);
        System.arraycopy(theta, 0, saved, information.data.length, theta.length);
        saved[saved.length - 2] = psi;
        saved[saved.length - 1] = (double) guards;
        return saved;
    }

    @Override
    public Model restore(double[] saved) {
        int n = theta.length;
        return new Hpdt(
                design,
                tuning,
                DMatrixRMaj.wrap(n, n, Arrays.copyOf(saved, n * n)),
                Arrays.copyOfRange(saved, n * n, n * n + n),
                saved[n * n + n],
                (long) saved[n * n + n + 1]);
    }
}
