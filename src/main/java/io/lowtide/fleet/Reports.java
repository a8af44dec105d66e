package io.lowtide.fleet;

import io.lowtide.demand.Candidates;
import io.lowtide.demand.Demand;
import io.lowtide.demand.Report;
import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.plan.Account;
import io.lowtide.plan.NodeState;
import io.lowtide.plan.Plan;
import io.lowtide.store.ChangedException;
import io.lowtide.store.Digests;
import io.lowtide.store.NodeChange;
import io.lowtide.store.Progress;
import io.lowtide.store.SlotStore;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Clock;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.stereotype.Service;

/** Closes slots: takes each report exactly once, and answers with the next plan. */
@Service
public class Reports {
    private static final Logger LOG = LoggerFactory.getLogger(Reports.class);

    private final Drafts drafts;
    private final Plans plans;
    private final SlotStore slots;
    private final FleetProperties.Retention retention;
    private final Clock clock;
    private final Timer planning;

    Reports(
            Drafts drafts,
            Plans plans,
            SlotStore slots,
            FleetProperties properties,
            Clock clock,
            MeterRegistry meters) {
        this.drafts = drafts;
        this.plans = plans;
        this.slots = slots;
        this.retention = properties.retention();
        this.clock = clock;
        this.planning = Timer.builder("lowtide.planning")
                .description("Time to score a report, learn from it and make the next plan")
                .publishPercentileHistogram()
                .minimumExpectedValue(Duration.ofNanos(250_000))
                .maximumExpectedValue(Duration.ofSeconds(30))
                .register(meters);
    }

    /** A report as it was sent, with its slot not yet placed on the node's calendar. */
    public record Observations(
            SlotName slot,
            Demand demand,
            Candidates described,
            @Nullable Candidates candidates) {
        public Observations(SlotName slot, Demand demand) {
            this(slot, demand, Candidates.NONE, null);
        }
    }

    /** The answer to a report, and whether the report had been taken before. */
    public record Receipt(NodePlan plan, boolean repeated) {}

    /** Commits the report, then hands its receipt to {@code answer} while the memory for the plan is still reserved. */
    public <T> T submit(String node, Submission<Observations> body, Function<Receipt, T> answer) {
        return drafts.change(node, body.bytes(), draft -> answer.apply(take(draft, body)));
    }

    /** What is left of a report once it has been read. There is no lesson if its slot is past. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Taken(long slot, byte[] digest, @Nullable Lesson lesson) {}

    private record Lesson(Account account, GroupSnapshot group, Timer.Sample since) {}

    /** In two steps, so that the report and the old state, which may be huge, are gone before the plan is made. */
    private Receipt take(Draft draft, Submission<Observations> body) {
        SlotOrder order = new SlotOrder(draft.row(), clock.instant());
        Taken taken = learn(draft, order, body.reader().apply(draft.settings()));
        Lesson lesson = taken.lesson();
        if (lesson == null) {
            return new Receipt(repeat(draft, order, taken.slot(), taken.digest()), true);
        }
        draft.state(draft.planner().plan(draft.state(), taken.slot() + 1, lesson.group()));
        lesson.since().stop(planning);
        NodePlan plan = draft.save(new NodeChange.ClosedSlot(taken.slot(), taken.digest(), lesson.account()));
        retain(draft);
        return new Receipt(plan, false);
    }

    private static Taken learn(Draft draft, SlotOrder order, Observations sent) {
        Report report = new Report(order.number(sent.slot()), sent.demand(), sent.described(), sent.candidates());
        byte[] digest = Digests.of(report);
        if (order.isPast(report.slot())) {
            return new Taken(report.slot(), digest, null);
        }
        GroupSnapshot now = draft.snapshotFor(report.slot(), RollUps.Need.REPORT);
        GroupSnapshot before =
                draft.lastSnapshot().orElse(draft.progress().lastSlot() == null ? GroupSnapshot.EMPTY : now);
        Heap.requireFor(draft, report);

        NodeState state = draft.state();
        Timer.Sample since = Timer.start();
        Plan plan = state.plan();
        Account account = plan != null && plan.slot() > report.slot()
                ? Account.unplanned(1, report.demand().total())
                : Account.of(
                        draft.settings(),
                        state,
                        report.demand(),
                        !draft.progress().total().scored());
        draft.state(draft.planner().learn(state, report, before, now));
        draft.progress(draft.progress().after(report.slot(), sent.slot().dated(), account));
        return new Taken(report.slot(), digest, new Lesson(account, now, since));
    }

    private NodePlan repeat(Draft draft, SlotOrder order, long slot, byte[] digest) {
        Optional<byte[]> taken = slots.digest(draft.row().id(), slot);
        if (taken.isEmpty()) {
            returnToPresent(draft, order, slot);
            throw order.refusal(slot, "is too early");
        }
        if (!Arrays.equals(taken.get(), digest)) {
            throw order.refusal(slot, "was closed by a different report");
        }
        return plans.from(draft, slot + 1)
                .orElseThrow(
                        () -> order.refusal(slot, "was closed by this same report, and its plan is no longer kept"));
    }

    /** Takes back the slots that a wrong clock closed, keeping what was learned from them, and starts over. */
    private void returnToPresent(Draft draft, SlotOrder order, long slot) {
        if (!order.returns(slot)) {
            return;
        }
        Optional<Long> closed = slots.lastClosed(draft.row().id(), order.present());
        if (closed.isPresent() && closed.get() > slot) {
            return;
        }
        Progress progress = draft.progress();
        draft.state(draft.planner().plan(draft.state(), slot, draft.openSnapshot()));
        draft.progress(new Progress(closed.orElse(slot - 1), progress.dated(), progress.total(), progress.recent()));
        draft.save();
        LOG.warn(
                "Node {} had reported slots in the future and is back at slot {}",
                draft.row().id(),
                slot);
        throw new ChangedException();
    }

    /** Every so many reports, so that most cost nothing. The report is committed by now, whatever happens here. */
    private void retain(Draft draft) {
        int every = Math.max(1, Math.min(retention.slots(), retention.plans()) / 8);
        if (draft.state().history().reports() % every != 0) {
            return;
        }
        try {
            slots.retain(draft.row().id(), retention.slots(), retention.plans());
        } catch (DataAccessException e) {
            LOG.warn(
                    "Old slots of node {} stay until a later report: {}",
                    draft.row().id(),
                    e.getMessage());
        }
    }
}
