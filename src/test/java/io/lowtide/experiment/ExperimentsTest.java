package io.lowtide.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.lowtide.cli.Main;
import io.lowtide.trace.Trace;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExperimentsTest {
    private final StringWriter out = new StringWriter();
    private final StringWriter err = new StringWriter();

    private int lowtide(String... words) {
        return Main.run(new PrintWriter(out), new PrintWriter(err), words);
    }

    private static double last(Table table, String name) {
        List<Double> figures = table.rows().stream()
                .filter(row -> row.name().equals(name))
                .findFirst()
                .orElseThrow()
                .figures();
        return figures.get(figures.size() - 1);
    }

    @Test
    void estimation_zeroMeanNoise_ridgeMeetsTheoryAndXiNearOneDoesNotConverge() {
        Table errors = new Estimation(8, 0, 1).run(Estimation.Noise.ZERO_MEAN).get(2);
        assertThat(last(errors, "ridge")).isCloseTo(7.0 / 2000, withinPercentage(50));
        assertThat(last(errors, "H∞, ξ = 10, p0 = 10")).isLessThan(0.05);
        assertThat(last(errors, "H∞, ξ = 1.01, p0 = 10")).isGreaterThan(0.5);
    }

    /** With attributes of mean 1, least squares spreads a shift of 1 over the seven weights, 1/8 to each. */
    @Test
    void estimation_shiftedNoise_hasTheBiasOfTheory() {
        List<Table> tables = new Estimation(4, 1, 1).run(Estimation.Noise.SHIFTED);
        assertThat(last(tables.get(1), "ridge")).isCloseTo(7.0 / 64, within(0.01));
        assertThat(last(tables.get(0), "ridge")).isBetween(0.001, 0.01);
    }

    @Test
    void regret_asSlotsPass_fallsTowardsZero() {
        assertThat(new Regret(2, 1).run().rows()).hasSize(3).allSatisfy(row -> {
            assertThat(row.figures().subList(2, 7)).isSortedAccordingTo(Comparator.reverseOrder());
            assertThat(row.figures().get(6)).isBetween(0.0, row.figures().get(2) / 10);
        });
    }

    @Test
    void locations_largeTrace_takesItsMostPopularContentsToThreeNodesThatDiffer() {
        Trace.Builder source = new Trace.Builder();
        for (int i = 0; i < 900 * 12; i++) {
            source.add(i / 900, "origin", "/" + i % 900, 1 + i % 900);
        }
        Trace trace = new Locations(source.build(), 1).derive();
        assertThat(trace.nodes()).hasSize(3);
        assertThat(trace.contents().asList()).hasSize(800).contains("/100").doesNotContain("/99");
        assertThat(trace.demand(0, 0).amounts()).isNotEqualTo(trace.demand(1, 0).amounts());
    }

    @Test
    void command_locations_printsEveryPolicyAndRepeatsItself(@TempDir Path folder) throws IOException {
        StringBuilder csv = new StringBuilder("slot,content,demand\n");
        for (int i = 0; i < 30 * 20; i++) {
            csv.append(i / 30 + ",/" + i % 30 + "," + (1 + i % 30) + "\n");
        }
        String file = Files.writeString(folder.resolve("trace.csv"), csv).toString();
        assertThat(lowtide("experiment", "locations", file, "--seed", "7")).isZero();
        String first = out.toString();
        assertThat(first)
                .contains("30 contents", "| hpdt, ξ = 1.01 |", "| static ", "| oblivious ", "| random ")
                .containsPattern("\\| rpuc +\\| +[0-9.]+ \\| +[0-9.]+ \\| 100.00 \\|");
        lowtide("experiment", "--seed", "7", "locations", file);
        assertThat(out.toString()).isEqualTo(first + first);
    }

    @ParameterizedTest
    @CsvSource({
        "experiment, subcommand",
        "experiment locations no-such-file, cannot read no-such-file",
        "experiment regret --runs 0, --runs is 0",
        "experiment estimation --attribute-mean NaN, --attribute-mean is NaN"
    })
    void command_wrongCall_exitsWithTwoAndTheCause(String call, String cause) {
        assertThat(lowtide(call.split(" "))).isEqualTo(2);
        assertThat(err.toString()).contains(cause);
        assertThat(out.toString()).isEmpty();
    }
}
