package io.lowtide.web.page;

import io.lowtide.plan.Plan;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * One row of a small bar chart.
 *
 * @param length from −1 to 1, against the longest of its chart
 */
public record Bar(String label, double value, double length) {
    private static final int FOLDERS_SHOWN = 5;
    private static final int FOLDERS_COUNTED = 1000;

    static List<Bar> of(List<String> labels, double[] values) {
        double longest = Arrays.stream(values).map(Math::abs).max().orElse(0);
        return IntStream.range(0, values.length)
                .mapToObj(i -> new Bar(labels.get(i), values[i], longest > 0 ? values[i] / longest : 0))
                .toList();
    }

    /** A plan's predicted demand by the first folder in which its ids differ; none where that would say nothing. */
    static List<Bar> folders(Plan plan) {
        List<String> ids = plan.contents().asList();
        if (ids.size() < 2) {
            return List.of();
        }
        // The ids are sorted, so what the first and the last share, all share.
        String first = ids.get(0);
        int shared =
                Arrays.mismatch(first.toCharArray(), ids.get(ids.size() - 1).toCharArray());
        int start = first.lastIndexOf('/', shared - 1) + 1;
        Map<String, Double> sums = new TreeMap<>();
        double total = 0;
        for (int i = 0; i < ids.size() && sums.size() <= FOLDERS_COUNTED; i++) {
            String id = ids.get(i);
            int end = id.indexOf('/', start + 1);
            double demand = Math.max(0, plan.predicted()[i]);
            total += demand;
            if (end >= 0) {
                sums.merge(id.substring(0, end + 1), demand, Double::sum);
            }
        }
        if (sums.size() < 2 || sums.size() > FOLDERS_COUNTED || total == 0) {
            return List.of();
        }
        List<Bar> bars = new ArrayList<>();
        for (Map.Entry<String, Double> sum : sums.entrySet()) {
            bars.add(new Bar(sum.getKey(), sum.getValue() / total, sum.getValue() / total));
        }
        return bars.stream()
                .sorted(Comparator.comparingDouble(Bar::value).reversed())
                .limit(FOLDERS_SHOWN)
                .toList();
    }
}
