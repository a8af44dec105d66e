package io.lowtide.forecast;

import io.lowtide.demand.Columns;
import java.util.List;

/** What the pooled model knows of a content. Demands enter as logarithms of their ratio to its level. */
final class ShareFeatures {
    static final List<String> NAMES = List.of(
            "lag 1",
            "lag 2",
            "lag 7",
            "mean at 0.5",
            "mean at 0.2",
            "mean at 0.05",
            "mean at 0.015",
            "group lag 1",
            "group mean at 0.5",
            "group mean at 0.2",
            "group mean at 0.05",
            "height",
            "age 0",
            "age 1",
            "age 2",
            "age",
            "idle",
            "surge",
            "surge squared",
            "surge by height");
    static final int COUNT = NAMES.size();

    private ShareFeatures() {}

    /** One column for each name, for the contents at these positions. */
    static double[][] of(Outlook outlook, int[] positions) {
        int n = positions.length;
        Outlook.Rows rows = outlook.rows(positions);
        double[] levels = Columns.gather(outlook.levels(), positions);
        double[][] x = new double[COUNT][];
        double[] last = outlook.lag(1, rows);
        x[0] = ratio(last.clone(), levels);
        x[1] = ratio(outlook.lag(2, rows), levels);
        x[2] = ratio(outlook.lag(7, rows), levels);
        for (int c = 0; c < 4; c++) {
            x[3 + c] = ratio(outlook.mean(c, rows), levels);
            x[7 + c] = ratio(outlook.group(c, rows), levels);
        }
        x[11] = Curves.times(Curves.softLog(Curves.times(levels, 1 / outlook.reference())), 1.0 / 3);
        for (int c = 12; c < COUNT; c++) {
            x[c] = new double[n];
        }
        double[] ages = outlook.ages(rows);
        for (int i = 0; i < n; i++) {
            if (ages[i] < 3 && rows.own()[i] >= 0) {
                x[12 + (int) ages[i]][i] = 1;
            }
            x[15][i] = (1 + ages[i]) / (1 + outlook.reports());
            x[16][i] = last[i] == 0 ? 1 : 0;
            double surge = Math.max(0, x[0][i] - x[4][i]);
            x[17][i] = surge;
            x[18][i] = surge * surge / 2;
            x[19][i] = surge * x[11][i];
        }
        Curves.softLog(x[15]);
        return x;
    }

    private static double[] ratio(double[] demands, double[] levels) {
        for (int i = 0; i < demands.length; i++) {
            demands[i] = (demands[i] / levels[i] + 0.05) * (1 / 1.05);
        }
        return Curves.softLog(demands);
    }
}
