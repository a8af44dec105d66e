package io.lowtide.cli;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.experiment.Estimation;
import io.lowtide.experiment.Locations;
import io.lowtide.experiment.Regret;
import io.lowtide.trace.TraceReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;

@Command(name = "experiment", description = "Repeats the experiments of the paper that RPUC and HPDT come from.")
final class ExperimentCommand {
    private static final int MOST_RUNS = 100_000;

    @Spec
    private @Nullable CommandSpec spec;

    @Option(
            names = "--seed",
            paramLabel = "N",
            scope = ScopeType.INHERIT,
            description = "For all that is drawn at random. Default: 1.")
    private long seed = 1;

    @Command(
            name = "locations",
            description = "Scores RPUC and HPDT against the paper's benchmarks, on three nodes made from one trace.")
    void locations(@Parameters(paramLabel = "FILE", description = "A CSV trace or an access log.") Path file)
            throws IOException {
        if (!Files.isReadable(file) || Files.isDirectory(file)) {
            throw new InvalidInputException("cannot read " + file + "; give a CSV trace or an access log");
        }
        new Locations(TraceReader.read(file), seed).run().print(out(), "%.2f");
    }

    @Command(
            name = "estimation",
            description = "Measures the variance, bias and squared error of θ for ridge regression and the H∞ filter.")
    void estimation(
            @Option(names = "--runs", paramLabel = "N", defaultValue = "50", description = "Default: 50.") int runs,
            @Option(
                            names = "--attribute-mean",
                            paramLabel = "MEAN",
                            defaultValue = "0",
                            description = "Attributes are normal with this mean and variance 1. Default: 0.")
                    double mean) {
        if (!(Math.abs(mean) <= 1e6)) {
            throw new InvalidInputException("--attribute-mean is " + mean + "; give a number from -1e6 to 1e6");
        }
        Estimation estimation = new Estimation(checked(runs), mean, seed);
        for (Estimation.Noise noise : Estimation.Noise.values()) {
            estimation.run(noise).forEach(table -> table.print(out(), "%.4f"));
        }
    }

    @Command(name = "regret", description = "Follows RPUC's average regret over time.")
    void regret(
            @Option(names = "--runs", paramLabel = "N", defaultValue = "20", description = "Default: 20.") int runs) {
        new Regret(checked(runs), seed).run().print(out(), "%.3f");
    }

    private static int checked(int runs) {
        if (runs < 1 || runs > MOST_RUNS) {
            throw new InvalidInputException("--runs is " + runs + "; give 1 to " + MOST_RUNS);
        }
        return runs;
    }

    private PrintWriter out() {
        return Objects.requireNonNull(spec).commandLine().getOut();
    }
}
