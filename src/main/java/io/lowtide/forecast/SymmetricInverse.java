package io.lowtide.forecast;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;
import org.ejml.dense.row.linsol.chol.LinearSolverChol_DDRM;

/** Inverts symmetric matrices of one size that are positive definite, or would be but for rounding. */
final class SymmetricInverse {
    /** A pivot this small beside its diagonal entry has lost nearly all its digits. */
    private static final double SMALLEST_PIVOT = 1e-12;

    private final CholeskyDecompositionInner_DDRM cholesky = new CholeskyDecompositionInner_DDRM(true);
    private final LinearSolverChol_DDRM solver = new LinearSolverChol_DDRM(cholesky);
    private final DMatrixRMaj factor;
    private boolean guarded;

    SymmetricInverse(int size) {
        factor = new DMatrixRMaj(size, size);
    }

    /**
     * The inverse. Where the factorisation fails or nearly does, first raises the matrix's own diagonal by a tiny
     * share, which leaves features of very different scales undisturbed.
     */
    DMatrixRMaj of(DMatrixRMaj matrix) {
        factorise(matrix);
        DMatrixRMaj inverse = new DMatrixRMaj(matrix.numRows, matrix.numRows);
        solver.invert(inverse);
        return inverse;
    }

    /** The inverse times a vector, with the same guard. */
    double[] solve(DMatrixRMaj matrix, double[] vector) {
        factorise(matrix);
        DMatrixRMaj solution = new DMatrixRMaj(vector.length, 1);
        solver.solve(DMatrixRMaj.wrap(vector.length, 1, vector), solution);
        return solution.data;
    }

    private void factorise(DMatrixRMaj matrix) {
        for (double share = 10 * SMALLEST_PIVOT; !factorises(matrix); share *= 10) {
            if (share > 1e6) {
                throw new ArithmeticException("a model's matrix is not positive definite");
            }
            guarded = true;
            for (int d = 0; d < matrix.numRows; d++) {
                matrix.add(d, d, share * Math.abs(matrix.get(d, d)));
            }
        }
    }

    /** Whether any matrix has had to be changed. */
    boolean guarded() {
        return guarded;
    }

    private boolean factorises(DMatrixRMaj matrix) {
        factor.setTo(matrix);
        if (!solver.setA(factor)) {
            return false;
        }
        for (int d = 0; d < matrix.numRows; d++) {
            double pivot = cholesky.getT().get(d, d);
            if (!(pivot * pivot > SMALLEST_PIVOT * matrix.get(d, d))) {
                return false;
            }
        }
        return true;
    }
}
