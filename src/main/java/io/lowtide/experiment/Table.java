package io.lowtide.experiment;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** An experiment's results: rows of figures, each with a name, under a caption that says what they are. */
public record Table(String caption, String corner, List<String> columns, List<Row> rows) {
    /** One figure for each column. */
    public record Row(String name, List<Double> figures) {}

    /** In Markdown, aligned so that it also reads as plain text. The format is that of one figure. */
    public void print(PrintWriter out, String format) {
        Stream<List<String>> body = rows.stream()
                .map(row -> cells(row.name, row.figures.stream().map(f -> String.format(Locale.ROOT, format, f))));
        List<List<String>> lines =
                Stream.concat(Stream.of(cells(corner, columns.stream())), body).toList();
        int[] widths = IntStream.rangeClosed(0, columns.size())
                .map(c -> lines.stream().mapToInt(line -> line.get(c).length()).reduce(3, Math::max))
                .toArray();
        out.println(caption);
        out.println();
        for (int line = 0; line < lines.size(); line++) {
            for (int c = 0; c < widths.length; c++) {
                String cell = lines.get(line).get(c);
                String padding = " ".repeat(widths[c] - cell.length());
                out.print("| " + (c == 0 ? cell + padding : padding + cell) + " ");
            }
            out.println("|");
            if (line == 0) {
                for (int c = 0; c < widths.length; c++) {
                    out.print("|" + "-".repeat(widths[c] + 1) + (c == 0 ? "-" : ":"));
                }
                out.println("|");
            }
        }
        out.println();
    }

    private static List<String> cells(String first, Stream<String> others) {
        return Stream.concat(Stream.of(first), others).toList();
    }
}
