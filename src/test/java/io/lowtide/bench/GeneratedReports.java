package io.lowtide.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Report bodies with generated demand: Zipf-like, noisy, in no order, and with 2% of the contents new in each slot. */
final class GeneratedReports {
    private GeneratedReports() {}

    static byte[] body(int contents, int slot, int variant) {
        Random random = new Random(1000L * slot + variant);
        List<String> rows = new ArrayList<>();
        for (int i = 0; i < contents; i++) {
            long id = (i + (long) slot * (contents / 50)) * 0x9e3779b97f4a7c15L;
            double rank = 1 + Math.floorMod(id >> 8, contents);
            long demand = 1 + (long) (10.0 * contents / rank * Math.exp(0.3 * random.nextGaussian()));
            rows.add(
                    "{\"content\":\"/videos/" + Long.toHexString(id >>> 16) + "/720p.mp4\",\"demand\":" + demand + "}");
        }
        Collections.shuffle(rows, random);
        return ("{\"slot\":" + slot + ",\"observations\":[" + String.join(",", rows) + "]}").getBytes(UTF_8);
    }

    /** Bodies for the nodes to take in turn. */
    static List<byte[]> slot(int contents, int slot, int variants) {
        List<byte[]> bodies = new ArrayList<>();
        for (int variant = 0; variant < variants; variant++) {
            bodies.add(body(contents, slot, variant));
        }
        return bodies;
    }

    static Load.Call post(String prefix, int node, List<byte[]> bodies) {
        return new Load.Call("POST " + prefix + node + "/observations", "", bodies.get(node % bodies.size()), 200);
    }

    static Load.Call create(String prefix, int node, String algorithm, int capacity) {
        return new Load.Call(
                "PUT " + prefix + node,
                "",
                ("{\"capacity\":" + capacity + ",\"algorithm\":\"" + algorithm + "\"}").getBytes(UTF_8),
                201);
    }
}
