package io.lowtide.forecast;

import io.lowtide.demand.Columns;
import io.lowtide.demand.Demand;
import io.lowtide.demand.History;
import io.lowtide.demand.SlotCalendar;
import java.util.Arrays;
import java.util.Map;

/**
 * Predicts each content's share of a node's next slot, from its history there and across the group.
 *
 * <pre>
 * share ∝ level · exp(x·θ)    θ = (ridge I + own H + others' H)⁻¹ (own g + others' g)
 * </pre>
 *
 * <p>Shares, unlike counts, are untouched by swings in total traffic, so nodes of any size can pool what they learn.
 */
public final class Pooled implements Model {
    private static final int VERSION = 1;
    private static final int HEADER = 3;

    /** The share of its belief that a node keeps from one slot to the next. */
    private static final double KEPT = 0.98;

    /** Contents scored at a time, which bounds the memory for features. */
    private static final int BLOCK = 1024;

    private final History.Memory memory;
    private final Belief belief;
    private final double[] theta;

    /** The usual share of demand that goes to contents which neither the node nor its group remembered. */
    private final double novelty;

    private final long guards;

    private Pooled(History.Memory memory, Belief belief, double[] theta, double novelty, long guards) {
        this.memory = memory;
        this.belief = belief;
        this.theta = theta;
        this.novelty = novelty;
        this.guards = guards;
    }

    public static Model untrained(SlotCalendar calendar) {
        return new Pooled(new History.Memory(7, Outlook.RATES), Belief.NONE, new double[ShareFeatures.COUNT], 0, 0);
    }

    @Override
    public History.Memory memory() {
        return memory;
    }

    @Override
    public Forecast predict(Evidence evidence) {
        Outlook outlook = new Outlook(evidence.history(), evidence.group());
        double[] predicted = outlook.levels().clone();
        if (predicted.length == 0) {
            return Forecast.NONE;
        }
        for (int start = 0; start < predicted.length; start += BLOCK) {
            int[] positions = new int[Math.min(BLOCK, predicted.length - start)];
            for (int i = 0; i < positions.length; i++) {
                positions[i] = start + i;
            }
            double[] factors = Curves.exp(LinearScores.predicted(ShareFeatures.of(outlook, positions), theta));
            for (int i = 0; i < factors.length; i++) {
                predicted[start + i] *= factors[i];
            }
        }
        Curves.times(predicted, (1 - novelty) * outlook.total() / Columns.sum(predicted));
        return new Forecast(outlook.contents(), outlook.sizes(), predicted, predicted);
    }

    @Override
    public Model learn(Evidence evidence, Feedback feedback) {
        SymmetricInverse solver = new SymmetricInverse(theta.length);
        Belief others = feedback.group().without(belief);
        Belief next = belief;
        double nextNovelty = novelty;
        Demand demand = feedback.demand();
        if (evidence.history().reports() > 0 && demand.total() > 0) {
            Outlook outlook = new Outlook(evidence.history(), evidence.group());
            double[] known = Columns.gather(demand.amounts(), outlook.contents().positionsIn(demand.contents()));
            double covered = Columns.sum(known) / demand.total();
            nextNovelty += 0.2 * (Math.min(1 - covered, 0.99) - novelty);
            if (covered > 0) {
                next = new ShareFit(outlook, known)
                        .lesson(others.plus(1, belief), solver)
                        .plus(KEPT, belief);
            }
        }
        double[] weights = others.plus(1, next).theta(solver);
        return new Pooled(memory, next, weights, nextNovelty, guards + (solver.guarded() ? 1 : 0));
    }

    Belief belief() {
        return belief;
    }

    @Override
    public double[] theta() {
        return theta.clone();
    }

    @Override
    public String[] features() {
        return ShareFeatures.NAMES.toArray(String[]::new);
    }

    @Override
    public Map<String, Object> internals() {
        return Map.of("H", belief.information().get2DData(), "g", belief.g(), "novelty", novelty);
    }

    @Override
    public long guards() {
        return guards;
    }

    /** The layout's version, the guards, the novelty, θ, g, H's lower triangle by rows. */
    @Override
    public double[] save() {
        double[] saved = new double[HEADER + theta.length + Belief.LENGTH];
        saved[0] = VERSION;
        saved[1] = (double) guards;
        saved[2] = novelty;
        System.arraycopy(theta, 0, saved, HEADER, theta.length);
        System.arraycopy(belief.values(), 0, saved, HEADER + theta.length, Belief.LENGTH);
        return saved;
    }

    @Override
    public Model restore(double[] saved) {
        checkLayout("a pooled model", saved, VERSION);
        int end = HEADER + theta.length;
        return new Pooled(
                memory, Belief.read(saved, end), Arrays.copyOfRange(saved, HEADER, end), saved[2], (long) saved[1]);
    }

    static void checkLayout(String what, double[] saved, int version) {
        if (saved.length == 0 || saved[0] != version) {
            throw new IllegalStateException(
                    what + " is stored in a layout that this release cannot read; run the release that wrote it");
        }
    }
}
