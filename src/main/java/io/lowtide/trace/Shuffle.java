package io.lowtide.trace;

import io.lowtide.demand.Columns;
import io.lowtide.trace.Trace.Cell;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Turns counts into requests, in a seeded random order within each slot. */
record Shuffle(Trace trace, long seed) implements Requests {
    @Override
    public void forEach(Visitor visitor) {
        SplittableRandom random = new SplittableRandom(seed);
        for (int node = 0; node < trace.nodes().size(); node++) {
            for (int slot = 0; slot < trace.slots(); slot++) {
                Cell cell = trace.cell(node, slot);
                if (cell == null) {
                    continue;
                }
                double[] left = cell.amounts().clone();
                for (int row : shuffledRows(left, random)) {
                    visitor.request(node, slot, cell.contents()[row], Math.min(1, left[row]), trace.size(cell, row));
                    left[row]--;
                }
            }
        }
    }

    private static int[] shuffledRows(double[] amounts, SplittableRandom random) {
        long count = 0;
        for (double amount : amounts) {
            count += (long) Math.ceil(amount);
        }
        int[] rows = new int[Math.toIntExact(count)];
        int filled = 0;
        for (int row = 0; row < amounts.length; row++) {
            for (int copy = 0; copy < amounts[row]; copy++) {
                int place = random.nextInt(filled + 1);
                rows[filled++] = rows[place];
                rows[place] = row;
            }
        }
        return rows;
    }

    /** Keeps each request with a probability. It draws the gaps between kept ones, so huge counts cost nothing. */
    static @Nullable Cell[][] thin(Trace trace, double rate, long seed) {
        SplittableRandom random = new SplittableRandom(seed).split();
        @Nullable Cell[][] cells = new Cell[trace.nodes().size()][trace.slots()];
        double next = gap(rate, random) - 1;
        for (int node = 0; node < cells.length; node++) {
            for (int slot = 0; slot < trace.slots(); slot++) {
                Cell cell = trace.cell(node, slot);
                if (cell == null) {
                    continue;
                }
                double[] kept = new double[cell.amounts().length];
                for (int row = 0; row < kept.length; row++) {
                    while (next < cell.amounts()[row]) {
                        kept[row]++;
                        next += gap(rate, random);
                    }
                    next -= cell.amounts()[row];
                }
                int[] rows = Columns.where(kept.length, row -> kept[row] > 0);
                long[] sizes = cell.sizes();
                cells[node][slot] = new Cell(
                        Columns.gather(cell.contents(), rows),
                        Columns.gather(kept, rows),
                        sizes == null ? null : Columns.gatherSizes(sizes, rows));
            }
        }
        return cells;
    }

    private static double gap(double rate, SplittableRandom random) {
        return 1 + Math.floor(StrictMath.log(1 - random.nextDouble()) / StrictMath.log1p(-rate));
    }
}
