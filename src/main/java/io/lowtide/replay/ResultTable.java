package io.lowtide.replay;

import static io.lowtide.replay.Figures.percent;
import static io.lowtide.replay.Figures.traffic;

import java.util.ArrayList;
import java.util.List;

/** The columns that people see, on the terminal and in the report. */
record ResultTable(Round round, boolean sized) {
    List<String> header() {
        List<String> header = new ArrayList<>(List.of("policy", "hit ratio"));
        if (sized) {
            header.add("byte hit ratio");
        }
        header.addAll(List.of("of optimal", "churn", "peak", "off-peak", "origin"));
        return header;
    }

    List<String> row(Result result) {
        Totals total = result.total();
        boolean planned = !result.policy().isReactive();
        List<String> row = new ArrayList<>(List.of(result.name(), percent(total.hitRatio())));
        if (sized) {
            row.add(percent(total.byteHitRatio()));
        }
        row.add(percent(round.ofOptimal(result)));
        row.add(planned ? percent(total.churn()) : Figures.NONE);
        row.add(traffic(total.missed(), sized));
        row.add(planned ? traffic(total.fetched(), sized) : Figures.NONE);
        row.add(traffic(total.missed().plus(total.fetched()), sized));
        return row;
    }

    String legend() {
        return "Origin traffic, in " + (sized ? "bytes" : "objects")
                + ", is the misses, which fall at peak, plus a plan's fills, which are made off-peak.";
    }
}
