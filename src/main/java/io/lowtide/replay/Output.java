package io.lowtide.replay;

import io.lowtide.plan.Budget;
import io.lowtide.trace.Spreadsheet;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The forms in which a comparison is printed. */
public enum Output {
    TABLE,
    JSON,
    CSV;

    private static final int WIDTH = 100;

    public void print(Comparison comparison, PrintWriter out) {
        switch (this) {
            case TABLE -> table(comparison, out);
            case JSON -> out.println(Json.pretty(document(comparison)));
            case CSV -> csv(comparison, out);
        }
    }

    private static void table(Comparison comparison, PrintWriter out) {
        boolean sized = comparison.trace().hasSizes();
        paragraph(comparison.summary(), out);
        comparison.method().forEach(sentence -> paragraph(sentence, out));
        paragraph(new ResultTable(comparison.rounds().get(0), sized).legend(), out);
        for (Round round : comparison.rounds()) {
            ResultTable table = new ResultTable(round, sized);
            List<List<String>> rows = new ArrayList<>(List.of(table.header()));
            round.results().forEach(result -> rows.add(table.row(result)));
            out.println();
            out.println("Capacity: " + Figures.capacity(round.capacity()));
            align(rows, out);
            out.println();
            paragraph("Recommendation: " + Advice.on(comparison, round).text(), out);
        }
    }

    private static void align(List<List<String>> rows, PrintWriter out) {
        int[] widths = new int[rows.get(0).size()];
        for (List<String> row : rows) {
            for (int column = 0; column < widths.length; column++) {
                widths[column] = Math.max(widths[column], row.get(column).length());
            }
        }
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < widths.length; column++) {
                String padding = " ".repeat(widths[column] - row.get(column).length());
                line.append("  ").append(column == 0 ? row.get(column) + padding : padding + row.get(column));
            }
            out.println(line);
        }
    }

    private static void paragraph(String text, PrintWriter out) {
        String rest = text;
        while (rest.length() > WIDTH && rest.lastIndexOf(' ', WIDTH) > 0) {
            int end = rest.lastIndexOf(' ', WIDTH);
            out.println(rest.substring(0, end));
            rest = rest.substring(end + 1);
        }
        out.println(rest);
    }

    private static void csv(Comparison comparison, PrintWriter out) {
        List<Map<String, @Nullable Object>> results = results(comparison);
        out.println(String.join(",", results.get(0).keySet()) + ",sampleRate");
        for (Map<String, @Nullable Object> result : results) {
            StringJoiner row = new StringJoiner(",");
            result.values().forEach(value -> row.add(cell(value)));
            out.println(row.add(cell(comparison.sampleRate())));
        }
    }

    private static String cell(@Nullable Object value) {
        if (value instanceof Double number) {
            return number.isNaN() || number.isInfinite()
                    ? ""
                    : BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
        }
        return value == null ? "" : Spreadsheet.cell(value.toString());
    }

    private static Map<String, @Nullable Object> document(Comparison comparison) {
        Map<String, @Nullable Object> document = new LinkedHashMap<>();
        document.put("demand", comparison.demand());
        document.put("skippedLines", comparison.reading().skippedLines());
        document.put("countedLines", comparison.reading().countedLines());
        document.put("nodes", comparison.trace().nodes().size());
        document.put("contents", comparison.trace().contents().size());
        document.put("slots", comparison.trace().slots());
        document.put("slotLength", comparison.trace().calendar().slotLength());
        document.put("sampleRate", comparison.sampleRate());
        document.put(
                "scoredDemand", comparison.rounds().get(0).optimal().total().demand());
        document.put("results", results(comparison));
        List<Object> recommendations = new ArrayList<>();
        for (Round round : comparison.rounds()) {
            Advice advice = Advice.on(comparison, round);
            Map<String, @Nullable Object> fields = identity(advice.choice(), round.capacity());
            fields.put("text", advice.text());
            recommendations.add(fields);
        }
        document.put("recommendations", recommendations);
        List<String> notes = new ArrayList<>(comparison.method());
        notes.addAll(comparison.warnings());
        document.put("notes", notes);
        return document;
    }

    private static List<Map<String, @Nullable Object>> results(Comparison comparison) {
        boolean sized = comparison.trace().hasSizes();
        List<Map<String, @Nullable Object>> results = new ArrayList<>();
        for (Round round : comparison.rounds()) {
            for (Result result : round.results()) {
                Totals total = result.total();
                Map<String, @Nullable Object> fields = identity(result, round.capacity());
                fields.put("hits", total.hits());
                fields.put("hitRatio", total.hitRatio());
                fields.put("ofOptimal", round.ofOptimal(result));
                fields.put("churn", total.churn());
                fields.put("misses", total.missed().requests());
                fields.put("fetched", total.fetched().requests());
                double missed = Math.rint(total.missed().bytes());
                fields.put("byteHitRatio", sized ? total.byteHitRatio() : null);
                fields.put("missedBytes", sized ? missed : null);
                fields.put("fetchedBytes", sized ? total.fetched().bytes() : null);
                fields.put("originBytes", sized ? missed + total.fetched().bytes() : null);
                results.add(fields);
            }
        }
        return results;
    }

    private static Map<String, @Nullable Object> identity(@Nullable Result result, Budget capacity) {
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        fields.put("policy", result == null ? null : result.policy().label());
        fields.put("capacity", capacity.limitsContents() ? capacity.contents() : null);
        fields.put("capacityBytes", capacity.limitsBytes() ? capacity.bytes() : null);
        fields.put("reactiveShare", result == null ? null : result.reactiveShare());
        return fields;
    }
}
