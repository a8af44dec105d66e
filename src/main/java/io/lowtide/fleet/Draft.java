package io.lowtide.fleet;

import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Plan;
import io.lowtide.plan.Planner;
import io.lowtide.store.Formats;
import io.lowtide.store.NodeChange;
import io.lowtide.store.NodeRow;
import io.lowtide.store.NodeStore;
import io.lowtide.store.Progress;
import io.lowtide.store.SnapshotStore;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One attempt at changing a node: what was read, what has been changed since, and the means to save it. */
final class Draft {
    /** What every draft works with. */
    record Tools(NodeStore nodes, SnapshotStore snapshots, RollUps rollUps, GroupRules groups) {}

    private final Tools tools;
    private final NodeRow row;
    private final boolean rolledUp;

    private NodeSettings settings;
    private OverrideRules rules;
    private Progress progress;
    private @Nullable NodeState state;
    private GroupRules.@Nullable Revision group;

    /** {@code rolledUp} says that an earlier attempt has had a snapshot made, which is then taken as it is. */
    Draft(Tools tools, NodeRow row, boolean rolledUp) {
        this.tools = tools;
        this.row = row;
        this.rolledUp = rolledUp;
        settings = row.settings();
        rules = OverrideRules.stored(row.overrides());
        progress = row.progress();
    }

    NodeRow row() {
        return row;
    }

    NodeSettings settings() {
        return settings;
    }

    /** Keeps what was learned, under the new hyperparameters. */
    void settings(NodeSettings next) {
        state(state().withModel(next.untrained().restore(state().model().save())));
        use(next);
    }

    /** Starts over with these settings. */
    void reset(NodeSettings next) {
        state(state().reset(next));
        progress = Progress.NONE;
        use(next);
    }

    private void use(NodeSettings next) {
        settings = next;
        group = tools.groups().current(next.group());
    }

    OverrideRules rules() {
        return rules;
    }

    void rules(OverrideRules next) {
        rules = next;
    }

    Progress progress() {
        return progress;
    }

    void progress(Progress next) {
        progress = next;
    }

    NodeState state() {
        if (state == null) {
            Heap.requireFor(row, 0);
            state = tools.nodes().state(row);
        }
        return state;
    }

    void state(NodeState next) {
        state = next;
    }

    Planner planner() {
        return new Planner(
                settings, rules.on(settings.calendar()).plus(group().rules().on(settings.calendar())));
    }

    GroupRules.Revision group() {
        if (group == null) {
            group = tools.groups().atLeast(settings.group(), row.stamp().groupRevision());
        }
        return group;
    }

    /** The group as it stood before this slot. */
    GroupSnapshot snapshotFor(long slot, RollUps.Need need) {
        String pool = NodeRow.pool(settings);
        return pool == null
                ? GroupSnapshot.EMPTY
                : tools.rollUps().require(pool, slot, knownSnapshots(), rolledUp ? RollUps.Need.ANY : need);
    }

    /** The snapshot that the node's last report was closed with, if there was one and it is still kept. */
    Optional<GroupSnapshot> lastSnapshot() {
        String pool = NodeRow.pool(settings);
        Long lastSlot = progress.lastSlot();
        return pool == null || lastSlot == null
                ? Optional.empty()
                : tools.rollUps().find(pool, lastSlot, knownSnapshots());
    }

    private List<SnapshotStore.Head> knownSnapshots() {
        return settings.group().equals(row.settings().group()) ? row.snapshots() : List.of();
    }

    /** The snapshot that the open slot is planned with. */
    GroupSnapshot openSnapshot() {
        Plan plan = state().plan();
        return progress.lastSlot() == null && plan != null
                ? snapshotFor(plan.slot(), RollUps.Need.LOAN)
                : lastSnapshot().orElse(GroupSnapshot.EMPTY);
    }

    /** Plans the open slot again. A pooled node that has not reported is planned for its group's open slot. */
    void replan() {
        String pool = NodeRow.pool(settings);
        Optional<SnapshotStore.Pace> pace =
                pool != null && progress.lastSlot() == null ? tools.snapshots().pace(pool) : Optional.empty();
        Plan plan = state().plan();
        if (pace.isPresent()) {
            long slot = pace.get().lastSlot() + 1;
            progress = progress.withDates(pace.get().dated());
            state(planner().plan(state(), slot, snapshotFor(slot, RollUps.Need.LOAN)));
        } else if (plan != null) {
            state(planner().plan(state(), plan.slot(), openSnapshot()));
        }
    }

    /** Saves, and gives the plan if there is one. */
    Optional<NodePlan> save() {
        return answer(tools.nodes().update(row, change()));
    }

    /** Saves unless the plan has come out as it was. */
    Optional<NodePlan> saveIfReplanned() {
        Plan plan = state().plan();
        String tag = plan == null ? null : NodeChange.tag(Formats.encode(plan), settings, progress.dated());
        boolean same = Objects.equals(tag, row.stamp().tag()) && row.stamp().plannedWith() == group().number();
        return same ? answer(tag) : save();
    }

    NodePlan save(NodeChange.ClosedSlot closed) {
        return answer(tools.nodes().close(row, change(), closed)).orElseThrow();
    }

    /** The current plan as it is stored, without the rest of the state. */
    Optional<NodePlan> storedPlan() {
        return Optional.ofNullable(tools.nodes().plan(row)).map(this::answer);
    }

    NodePlan answer(byte[] plan) {
        return new NodePlan(
                row.id(),
                settings,
                progress.dated(),
                Formats.plan(plan),
                NodeChange.tag(plan, settings, progress.dated()));
    }

    private Optional<NodePlan> answer(@Nullable String tag) {
        Plan plan = state().plan();
        return plan == null || tag == null
                ? Optional.empty()
                : Optional.of(new NodePlan(row.id(), settings, progress.dated(), plan, tag));
    }

    private NodeChange change() {
        String overrides =
                rules.equals(OverrideRules.NONE) ? null : rules.toJson().toString();
        return new NodeChange(settings, overrides, progress, state(), group().number());
    }
}
