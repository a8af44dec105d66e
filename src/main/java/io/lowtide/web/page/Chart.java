package io.lowtide.web.page;

import io.lowtide.fleet.Nodes;
import io.lowtide.fleet.Ratios;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;

/** A node's scored slots, the oldest first. */
public record Chart(List<Point> points) {
    static final int SLOTS = 400;

    /**
     * One scored slot.
     *
     * @param afterGap whether slots before it went unreported
     */
    public record Point(String label, Ratios ratios, boolean afterGap) {}

    static Chart of(Nodes.Status node, List<Nodes.SlotAccount> slots, boolean byBytes) {
        List<Point> points = new ArrayList<>();
        long previous = 0;
        for (Nodes.SlotAccount slot : slots) {
            if (slot.account().scored()) {
                points.add(new Point(
                        Words.slot(slot.slot(), node.settings().calendar(), node.dated()),
                        new Ratios(slot.account(), byBytes),
                        !points.isEmpty() && slot.slot() > previous + 1));
                previous = slot.slot();
            }
        }
        return new Chart(points);
    }

    /** For chart.js: rows of label, plan, best, last and ewma. A gap of any length is one row without figures. */
    public String json() {
        ArrayNode rows = JsonMapper.shared().createArrayNode();
        for (Point point : points) {
            if (point.afterGap()) {
                rows.addArray().add("no report");
            }
            Ratios ratios = point.ratios();
            ArrayNode row = rows.addArray().add(point.label());
            if (!Double.isNaN(ratios.hits())) {
                for (double ratio : List.of(ratios.hits(), ratios.best(), ratios.last(), ratios.ewma())) {
                    row.add(Math.rint(10_000 * ratio) / 100);
                }
            }
        }
        return rows.toString();
    }
}
