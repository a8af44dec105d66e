package io.lowtide.fleet;

import io.lowtide.demand.Values;
import io.lowtide.forecast.Model;
import io.lowtide.plan.Account;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import io.lowtide.store.ChangedException;
import io.lowtide.store.NodeChange;
import io.lowtide.store.NodeRow;
import io.lowtide.store.NodeStore;
import io.lowtide.store.NodeSummaries;
import io.lowtide.store.NodeSummary;
import io.lowtide.store.Progress;
import io.lowtide.store.SlotStore;
import io.lowtide.store.SnapshotStore;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.stereotype.Service;

/** Makes, changes, lists and removes nodes. */
@Service
public class Nodes {
    private final Drafts drafts;
    private final NodeStore store;
    private final NodeSummaries summaries;
    private final SlotStore slots;
    private final SnapshotStore snapshots;

    Nodes(Drafts drafts, NodeStore store, NodeSummaries summaries, SlotStore slots, SnapshotStore snapshots) {
        this.drafts = drafts;
        this.store = store;
        this.summaries = summaries;
        this.slots = slots;
        this.snapshots = snapshots;
    }

    /**
     * A node's settings and where it stands.
     *
     * @param dated whether it names its slots by date
     * @param total its accounts since it was made or reset
     * @param recent the same, fading so that about the last seven reports count
     */
    public record Status(
            String id,
            NodeSettings settings,
            @Nullable Long lastSlot,
            @Nullable Long openSlot,
            boolean dated,
            @Nullable Instant reportedAt,
            Account total,
            Account recent) {
        static Status of(NodeSummary node) {
            Progress progress = node.progress();
            return new Status(
                    node.id(),
                    node.settings(),
                    progress.lastSlot(),
                    node.openSlot(),
                    progress.dated(),
                    node.reportedAt(),
                    progress.total(),
                    progress.recent());
        }
    }

    public record SlotAccount(long slot, Account account) {}

    public record Learned(NodeSettings settings, Model model) {}

    /**
     * Replaces a node's settings, and says whether that made the node.
     *
     * @param reset whether to discard all that the node has learned and reported
     */
    public boolean put(String id, NodeSettings settings, boolean reset) {
        Values.name("node id", id);
        if (store.stamp(id).isEmpty() && create(id, settings)) {
            return true;
        }
        dropIfDeserted(drafts.change(id, 0, draft -> {
            change(draft, settings, reset);
            return draft.row().settings();
        }));
        return false;
    }

    private boolean create(String id, NodeSettings settings) {
        try {
            store.create(id, new NodeChange(settings, null, Progress.NONE, NodeState.initial(settings), 0));
            return true;
        } catch (ChangedException e) {
            return false;
        }
    }

    private static void change(Draft draft, NodeSettings settings, boolean reset) {
        if (!reset && settings.equals(draft.settings())) {
            return;
        }
        List<String> discarding = settings.discarding(draft.settings());
        if (!reset && !discarding.isEmpty() && draft.progress().lastSlot() != null) {
            throw new ConflictException(
                    "changing " + String.join(" and ", discarding) + " would discard what the node has learned;"
                            + " send the settings that it has, or add ?reset=true to start it over",
                    draft.row().openSlot());
        }
        if (reset || !discarding.isEmpty()) {
            draft.reset(settings);
        } else {
            draft.settings(settings);
        }
        Pins.requireFit(draft);
        if (draft.state().plan() != null) {
            draft.replan();
        }
        draft.save();
    }

    public void delete(String id) {
        dropIfDeserted(drafts.read(id, draft -> {
            store.delete(draft.row());
            return draft.settings();
        }));
    }

    private void dropIfDeserted(NodeSettings left) {
        String pool = NodeRow.pool(left);
        if (pool != null) {
            snapshots.dropIfDeserted(pool);
        }
    }

    public Status status(String id) {
        return summaries.findById(Drafts.known(id)).map(Status::of).orElseThrow(() -> NotFoundException.node(id));
    }

    /** In order of id; pages count from 0. */
    public Page<Status> list(@Nullable String group, int page, int size) {
        PageRequest request = PageRequest.of(page, size, Sort.by("id"));
        return (group == null
                        ? summaries.findAll(request)
                        : summaries.findByGroupName(Values.name("group", group), request))
                .map(Status::of);
    }

    public Learned learned(String id) {
        NodeRow row = store.read(Drafts.known(id), false).orElseThrow(() -> NotFoundException.node(id));
        return new Learned(row.settings(), row.model());
    }

    /** The last {@code limit} closed slots between two, both included, the oldest first. */
    public List<SlotAccount> accounts(Status node, @Nullable SlotName from, @Nullable SlotName to, int limit) {
        Long lastSlot = node.lastSlot();
        if (lastSlot == null) {
            return List.of();
        }
        long first = from == null ? Long.MIN_VALUE : from.on(node.settings().calendar());
        long last = to == null
                ? lastSlot
                : Math.min(lastSlot, to.lastOn(node.settings().calendar()));
        return slots.accounts(node.id(), first, last, limit).entrySet().stream()
                .map(slot -> new SlotAccount(slot.getKey(), slot.getValue()))
                .toList();
    }
}
