package io.lowtide.experiment;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Contents;
import io.lowtide.demand.Demand;
import io.lowtide.demand.History;
import io.lowtide.forecast.Design;
import io.lowtide.forecast.Evidence;
import io.lowtide.forecast.Feedback;
import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.forecast.Hpdt;
import io.lowtide.forecast.Model;
import io.lowtide.forecast.Rpuc;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.ToDoubleFunction;

/**
 * How well ridge regression and the H∞ filter recover a known θ from generated samples. All estimators see the same
 * samples.
 *
 * @param attributeMean attributes are normal with this mean and variance 1
 */
public record Estimation(int runs, double attributeMean, long seed) {
    private static final List<Integer> SAMPLES = List.of(20, 50, 200, 500, 1000, 2000);

    /** What is added to x·θ. */
    public enum Noise {
        ZERO_MEAN("normal with mean 0 and variance 1"),
        UNIFORM("uniform from 0 to 1"),
        SHIFTED("normal with mean 1 and variance 1");

        private final String description;

        Noise(String description) {
            this.description = description;
        }

        private double draw(Random random) {
            return switch (this) {
                case ZERO_MEAN -> random.nextGaussian();
                case UNIFORM -> random.nextDouble();
                case SHIFTED -> 1 + random.nextGaussian();
            };
        }
    }

    /** One estimator's errors at one number of samples, summed over the runs. */
    private static final class Errors {
        private final double[] sums = new double[Samples.DIMENSION];
        private double squares;
        private int count;

        void add(double[] estimate, double[] theta) {
            for (int d = 0; d < sums.length; d++) {
                sums[d] += estimate[d] - theta[d];
                squares += (estimate[d] - theta[d]) * (estimate[d] - theta[d]);
            }
            count++;
        }

        double squaredError() {
            return squares / count;
        }

        double squaredBias() {
            return Arrays.stream(sums).map(sum -> sum * sum).sum() / count / count;
        }

        double variance() {
            return squaredError() - squaredBias();
        }
    }

    /** The variance, the squared bias and their sum, the squared error. */
    public List<Table> run(Noise noise) {
        Random random = new Random(seed);
        double[] theta = random.doubles(Samples.DIMENSION).toArray();
        Map<String, Model> untrained = estimators();
        Map<String, List<Errors>> errors = new LinkedHashMap<>();
        List<Contents> batches = new ArrayList<>();
        for (int stage = 0; stage < SAMPLES.size(); stage++) {
            batches.add(Samples.ids(SAMPLES.get(stage) - (stage == 0 ? 0 : SAMPLES.get(stage - 1))));
        }
        for (int run = 0; run < runs; run++) {
            Map<String, Model> models = new LinkedHashMap<>(untrained);
            for (int stage = 0; stage < batches.size(); stage++) {
                Samples samples = Samples.draw(batches.get(stage), theta, () -> attributeMean + random.nextGaussian());
                double[] observed = Arrays.stream(samples.expected())
                        .map(expected -> expected + noise.draw(random))
                        .toArray();
                models.replaceAll((name, model) -> teach(model, samples.candidates(), observed));
                for (Map.Entry<String, Model> model : models.entrySet()) {
                    errors.computeIfAbsent(
                                    model.getKey(),
                                    name -> SAMPLES.stream()
                                            .map(n -> new Errors())
                                            .toList())
                            .get(stage)
                            .add(model.getValue().theta(), theta);
                }
            }
        }
        String setting = " of θ over " + runs + " generated runs, noise " + noise.description + ".";
        return List.of(
                table("Variance" + setting, errors, Errors::variance),
                table("Squared bias" + setting, errors, Errors::squaredBias),
                table("Squared error" + setting, errors, Errors::squaredError));
    }

    private static Map<String, Model> estimators() {
        Design design = new Design(Samples.DIMENSION, true);
        Map<String, Model> estimators = new LinkedHashMap<>();
        estimators.put("ridge", Rpuc.untrained(design, new Rpuc.Tuning(1, 1, 0)));
        for (String xi : List.of("1.01", "2", "10")) {
            for (int p0 : new int[] {5, 10, 30}) {
                Hpdt.Tuning tuning = new Hpdt.Tuning(Double.parseDouble(xi), p0, 0);
                estimators.put("H∞, ξ = " + xi + ", p0 = " + p0, Hpdt.untrained(design, tuning));
            }
        }
        return estimators;
    }

    private static Model teach(Model model, Candidates candidates, double[] observed) {
        Demand demand = new Demand(candidates.contents(), observed, candidates.sizes());
        return model.learn(
                new Evidence(History.empty(model.memory()), candidates, GroupSnapshot.EMPTY),
                new Feedback(demand, Candidates.NONE, null, GroupSnapshot.EMPTY));
    }

    private static Table table(String caption, Map<String, List<Errors>> errors, ToDoubleFunction<Errors> measure) {
        List<Table.Row> rows = new ArrayList<>();
        errors.forEach((name, stages) -> rows.add(
                new Table.Row(name, stages.stream().map(measure::applyAsDouble).toList())));
        return new Table(
                caption, "samples", SAMPLES.stream().map(String::valueOf).toList(), rows);
    }
}
