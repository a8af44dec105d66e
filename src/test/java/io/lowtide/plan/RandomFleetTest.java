package io.lowtide.plan;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.demand.Contents;
import io.lowtide.demand.Demand;
import io.lowtide.demand.Report;
import io.lowtide.forecast.GroupSnapshot;
import io.lowtide.store.Formats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Checks every plan of random fleets against what the test itself knows of sizes, holdings and overrides. */
class RandomFleetTest {
    private static final int CATALOGUE = 40;

    @Property(seed = "20", tries = 250)
    void everyPlan_randomFleet_keepsTheInvariants(@ForAll long seed) {
        Random random = new Random(seed);
        long[] sizes = random.longs(CATALOGUE, 0, 100).toArray();
        List<Node> nodes = new ArrayList<>();
        for (int n = random.nextInt(1, 5); n > 0; n--) {
            nodes.add(new Node(random, sizes));
        }
        for (long slot = 0; slot < 12; slot++) {
            GroupSnapshot.Builder sum = new GroupSnapshot.Builder();
            nodes.forEach(node -> sum.add(node.state.history(), node.state.model(), node.planner.room(node.state)));
            GroupSnapshot snapshot = sum.build();
            for (Node node : nodes) {
                if (random.nextInt(6) > 0) {
                    node.report(slot, snapshot);
                }
                if (node.state.plan() != null && random.nextInt(4) == 0) {
                    node.intervene();
                }
            }
        }
    }

    private static final class Node {
        private final Random random;
        private final long[] sizes;
        private final NodeSettings settings;
        private Planner planner;
        private NodeState state;
        private GroupSnapshot snapshot = GroupSnapshot.EMPTY;
        private Set<String> held = Set.of();

        Node(Random random, long[] sizes) {
            this.random = random;
            this.sizes = sizes;
            Map<String, Object> given = new HashMap<>();
            int limited = random.nextInt(3);
            given.put("capacity", limited == 0 ? null : random.nextInt(1, 15));
            given.put("capacityBytes", limited == 1 ? null : random.nextInt(1, 700));
            given.put("fillLimit", random.nextBoolean() ? null : random.nextInt(5));
            given.put("fillLimitBytes", random.nextBoolean() ? null : random.nextInt(250));
            given.put(
                    "algorithm",
                    List.of("pooled", "pooled", "rpuc", "hpdt", "last").get(random.nextInt(5)));
            given.put("objective", random.nextBoolean() ? "bytes" : "requests");
            given.put("feedback", random.nextBoolean() ? "all" : "cached");
            given.put("stickiness", random.nextInt(3) / 4.0);
            given.put("dimension", random.nextInt(1, 5));
            settings = NodeSettings.from(given);
            planner = new Planner(settings);
            state = NodeState.initial(settings);
        }

        void report(long slot, GroupSnapshot now) {
            Demand demand = some(random.nextInt(30));
            Account account = Account.of(settings, state, demand, false);
            assertThat(account.regret()).isNotNegative();
            assertThat(account.best().requests())
                    .isLessThanOrEqualTo(account.demand().requests());
            held = state.plan() == null ? held : Set.copyOf(state.plan().rankedIds());
            state = planner.close(state, new Report(slot, demand), snapshot, now);
            snapshot = now;
            verify();
        }

        /** New overrides, or a disk that is not what was planned. */
        void intervene() {
            long slot = state.plan().slot();
            if (random.nextBoolean()) {
                List<Overrides.Pin> pins = some(random.nextInt(4)).contents().asList().stream()
                        .map(id ->
                                new Overrides.Pin(id, size(id), slot + random.nextInt(2), slot + 1 + random.nextInt(3)))
                        .toList();
                planner = new Planner(
                        settings, new Overrides(pins, some(random.nextInt(6)).contents()));
            } else {
                Demand found = some(random.nextInt(3) * 8);
                held = Set.copyOf(found.contents().asList());
                state = state.withInventory(new Holdings(found.contents(), found.sizes()), Contents.EMPTY);
            }
            state = planner.plan(state, slot, snapshot);
            verify();
        }

        private Demand some(int rows) {
            Demand.Builder demand = new Demand.Builder();
            for (int row = 0; row < rows; row++) {
                int content = (int) (CATALOGUE * Math.pow(random.nextDouble(), 2));
                demand.add("c" + content, random.nextInt(50), sizes[content]);
            }
            return demand.build();
        }

        private long size(String id) {
            return sizes[Integer.parseInt(id.substring(1))];
        }

        private long bytes(List<String> ids) {
            return ids.stream().mapToLong(this::size).sum();
        }

        private void verify() {
            Plan plan = state.plan();
            List<String> contents = plan.rankedIds();
            List<String> fetch = plan.fetchIds();
            List<String> blocked = planner.overrides().blocked().asList();
            assertThat(contents).doesNotHaveDuplicates().noneMatch(blocked::contains);
            assertThat(fetch).doesNotHaveDuplicates().noneMatch(held::contains);
            assertThat(plan.evict().asList()).allMatch(held::contains);
            assertThat(settings.capacity().covers(contents.size(), bytes(contents)))
                    .as("fits")
                    .isTrue();
            assertThat(settings.fill().covers(fetch.size(), bytes(fetch)))
                    .as("keeps the fill limit")
                    .isTrue();
            assertThat(Arrays.stream(plan.ranked())
                            .mapToObj(i -> plan.scores()[i] + 0.0)
                            .toList())
                    .isSortedAccordingTo(Comparator.reverseOrder());

            Set<String> after = new HashSet<>(held);
            after.addAll(fetch);
            after.removeAll(plan.evict().asList());
            assertThat(after).isEqualTo(Set.copyOf(contents));

            verifyPins(plan, blocked);
            if (settings.fill().limits()) {
                assertThat(plan.evict().asList())
                        .as("evicts only what is blocked or has no room left")
                        .allMatch(id -> blocked.contains(id)
                                || !settings.capacity().covers(contents.size() + 1, bytes(contents) + size(id)));
            }
            verifyStoredForm(plan);
        }

        private void verifyPins(Plan plan, List<String> blocked) {
            List<String> pins = planner.overrides().pins().stream()
                    .filter(pin ->
                            pin.from() <= plan.slot() && plan.slot() <= pin.until() && !blocked.contains(pin.content()))
                    .map(Overrides.Pin::content)
                    .toList();
            Set<String> due = pins.stream().filter(id -> !held.contains(id)).collect(Collectors.toSet());
            due.addAll(state.stock().filled().contents().asList());
            if (settings.capacity().covers(pins.size(), bytes(pins))
                    && settings.fill().covers(due.size(), bytes(List.copyOf(due)))) {
                assertThat(pins).allMatch(plan.rankedIds()::contains);
            } else if (!plan.rankedIds().containsAll(pins)) {
                assertThat(plan.warnings()).anyMatch(warning -> warning.contains("pins left out"));
            }
        }

        private void verifyStoredForm(Plan plan) {
            NodeState read =
                    Formats.state(Formats.encode(state).toBytes(), state.model(), Formats.plan(Formats.encode(plan)));
            assertThat(Arrays.deepEquals(parts(read), parts(state)))
                    .as("is stored without loss")
                    .isTrue();
        }

        private static Object[] parts(NodeState state) {
            var history = state.history();
            Plan plan = state.plan();
            return new Object[] {
                history.contents(),
                history.sizes(),
                history.lags(),
                history.means(),
                history.ages(),
                history.reports(),
                state.stock().held().contents(),
                state.stock().held().sizes(),
                state.stock().filled().contents(),
                plan.slot(),
                plan.contents(),
                plan.holdings().sizes(),
                plan.predicted(),
                plan.scores(),
                plan.ranked(),
                plan.fetch(),
                plan.pinned(),
                plan.evict(),
                plan.warnings()
            };
        }
    }
}
