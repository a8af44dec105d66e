package io.lowtide.fleet;

import io.lowtide.demand.Values;
import io.lowtide.store.ChangedException;
import io.lowtide.store.NodeRow;
import io.lowtide.store.NodeStore;
import io.lowtide.store.SnapshotStore;
import java.util.function.Function;
import org.springframework.stereotype.Component;

/** Runs work on a node in its turn for memory, and again from the start whenever another request got there first. */
@Component
class Drafts {
    /** Each lost race is another request's success, so this many means a storm on one node. */
    private static final int ATTEMPTS = 200;

    private final Draft.Tools tools;
    private final MemoryQueue memory;

    Drafts(NodeStore nodes, SnapshotStore snapshots, RollUps rollUps, GroupRules groups, MemoryQueue memory) {
        this.tools = new Draft.Tools(nodes, snapshots, rollUps, groups);
        this.memory = memory;
    }

    /** For work that needs the node's state and reads a body of this size. */
    <T> T change(String id, long bodyBytes, Function<Draft, T> work) {
        return run(id, true, bodyBytes, work);
    }

    /** For work that seldom needs the state. */
    <T> T read(String id, Function<Draft, T> work) {
        return run(id, false, 0, work);
    }

    private <T> T run(String id, boolean withState, long bodyBytes, Function<Draft, T> work) {
        boolean rolledUp = false;
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            NodeRow row = tools.nodes().read(known(id), withState).orElseThrow(() -> NotFoundException.node(id));
            try (var unused = memory.await(bodyBytes, row.footprint())) {
                return work.apply(new Draft(tools, row, rolledUp));
            } catch (ChangedException e) {
                Thread.onSpinWait();
            } catch (RollUps.DueException e) {
                tools.rollUps().make(e.due);
                rolledUp = true;
            }
        }
        throw new BusyException("too many requests are changing node " + id + " at once; send this one again shortly");
    }

    /** Keeps an id that no node can have, such as one with a NUL in it, from reaching the database. */
    static String known(String id) {
        if (!Values.isName(id)) {
            throw NotFoundException.node(id);
        }
        return id;
    }
}
