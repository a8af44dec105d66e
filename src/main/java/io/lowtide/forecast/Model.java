package io.lowtide.forecast;

import io.lowtide.demand.History;
import java.util.Map;

/** What a node has learned. Immutable: learning gives a new model. */
public interface Model {
    /** The history that this model reads. */
    History.Memory memory();

    Forecast predict(Evidence evidence);

    /** Learns from how the slot that was predicted from this evidence turned out. */
    Model learn(Evidence evidence, Feedback feedback);

    /** The weights of the features. */
    double[] theta();

    /** A name for each weight, for people. */
    String[] features();

    /** The algorithm's own matrices, vectors and numbers, by the names in its formulas. */
    Map<String, Object> internals();

    /** How often a numerical guard has stepped in. */
    long guards();

    /** All that was learned, in a layout that {@link #restore} of every later release reads. */
    double[] save();

    /** A model with these hyperparameters and that saved state. */
    Model restore(double[] saved);
}
