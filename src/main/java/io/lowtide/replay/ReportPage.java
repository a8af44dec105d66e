package io.lowtide.replay;

import java.util.List;
import java.util.Map;

/** All that the report's template shows. It is public only because templates are compiled into another package. */
public record ReportPage(
        String source,
        String summary,
        List<Section> sections,
        List<Chart> overall,
        List<String> notes,
        Map<String, String> glossary) {

    /** One capacity. */
    public record Section(
            String capacity, Verdict verdict, List<Tile> tiles, Table policies, List<Chart> charts, Table nodes) {}

    public record Verdict(String headline, List<String> reasons, boolean favoursPlan) {}

    /** The tone is the name of a colour in the style sheet. */
    public record Tile(String title, String policy, String value, String detail, String tone) {}

    public record Table(String caption, List<String> header, List<Row> rows) {}

    /** The bar is a share from 0 to 1. */
    public record Row(List<String> cells, double bar, String tone, boolean chosen) {}

    /** The data is JSON for the script. */
    public record Chart(String title, String caption, String data) {}
}
