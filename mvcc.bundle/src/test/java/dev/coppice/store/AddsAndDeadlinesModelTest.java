package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.testing.Stores;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Runs seeded mixes of adds, deadlines, savepoints, moves and removals against a plain map, in which an add is made at once and a
 * node is gone at its deadline. A rule on every parent keeps a mirror, which shows that it hears of each change once and in order.
 */
class AddsAndDeadlinesModelTest {
    private static final int TRANSACTIONS = Integer.getInteger("model.transactions", 1000);
    private static final long NEVER = Long.MAX_VALUE;
    private static final List<String> NAMES = List.of("a", "b");
    private static final Fqn MIRROR = Store.HIDDEN.child("mirror");

    /** A node, whose number is null while it has none. */
    private record State(Long number, long deadline) {}

    private static final State EMPTY = new State(null, NEVER);

    private final AtomicLong now = new AtomicLong(1000);
    private final List<String> steps = new ArrayList<>();
    private TreeMap<Fqn, State> model = new TreeMap<>();
    private Random random;

    @ParameterizedTest
    @CsvSource({
        "1, READ_COMMITTED, reject, false", "2, READ_COMMITTED, reject, true",
        "3, REPEATABLE_READ, accept, false", "4, REPEATABLE_READ, accept, true",
        "5, SERIALIZABLE, reject, false", "6, SERIALIZABLE, reject, true"
    })
    void theStoreAgreesWithAPlainMap(long seed, Isolation isolation, String writeSkew, boolean withRules) {
        random = new Random(seed);
        Mechanisms mechanisms = new Mechanisms(
                new SwappableLockManager(new PerNodeLocks()),
                Stores.CYCLES,
                Stores.PREFETCH,
                () -> Instant.ofEpochMilli(now.get()));
        try (MvccStore store =
                new MvccStore(new MemoryStorage(), mechanisms, Stores.settings("writeSkew=" + writeSkew))) {
            // Stops the background removal, whose timing would make the runs differ.
            store.prepareToClose();
            if (withRules) {
                store.intercept("mirror", this::mirror);
                store.update(tx -> watch(tx, Fqn.ROOT));
            }
            for (int i = 0; i < TRANSACTIONS; i++) {
                runTransaction(store, isolation);
                assertThat(contents(store)).as("after %s", steps).isEqualTo(model);
                now.addAndGet(random.nextInt(3));
                dropExpired();
            }
            NAMES.forEach(name -> store.remove(Fqn.of(name)));
            assertThat(store.children(Deadlines.QUEUE)).isEmpty();
            assertThat(store.children(MIRROR)).isEmpty();
            assertThat(store.check().problems()).isEmpty();
        }
    }

    private void runTransaction(Store store, Isolation isolation) {
        steps.clear();
        steps.add("from " + model + " at " + now);
        try (Transaction tx = store.begin(isolation)) {
            Savepoint savepoint = null;
            TreeMap<Fqn, State> saved = null;
            for (int left = 1 + random.nextInt(8); left > 0; left--) {
                int choice = random.nextInt(10);
                if (choice == 0) {
                    steps.add("savepoint");
                    savepoint = tx.savepoint();
                    saved = new TreeMap<>(model);
                } else if (choice == 1 && savepoint != null) {
                    steps.add("rollback");
                    tx.rollback(savepoint);
                    model = new TreeMap<>(saved);
                } else {
                    step(tx, anyPath());
                }
            }
            tx.commit();
        }
    }

    private void step(Transaction tx, Fqn path) {
        State before = model.get(path);
        switch (random.nextInt(12)) {
            case 0, 1, 2, 3 -> {
                steps.add("add " + path);
                tx.add(path, "n", 1);
                setNumber(path, before == null || before.number == null ? 1 : before.number + 1);
            }
            case 4 -> {
                steps.add("put " + path);
                tx.put(path, "n", 100);
                setNumber(path, 100);
            }
            case 5, 6, 7 -> {
                int millis = random.nextInt(5);
                steps.add("expire " + path + " in " + millis);
                boolean lifts = millis == 4;
                assertThat(lifts ? tx.clearDeadline(path) : tx.expire(path, Duration.ofMillis(millis)))
                        .as("after %s", steps)
                        .isEqualTo(before != null);
                model.computeIfPresent(path, (same, old) -> new State(old.number, lifts ? NEVER : now.get() + millis));
                dropExpired();
            }
            case 8 -> {
                steps.add("remove " + path);
                assertThat(tx.remove(path)).as("after %s", steps).isEqualTo(before != null);
                model.keySet().removeIf(each -> each.startsWith(path));
            }
            case 9 -> move(tx, path, anyPath());
            case 10 -> {
                steps.add("get " + path);
                Node node = tx.get(path);
                assertThat(node.exists() ? stateOf(node) : null)
                        .as("after %s", steps)
                        .isEqualTo(before);
            }
            default -> {
                steps.add("walk");
                assertThat(contents(tx)).as("after %s", steps).isEqualTo(model);
            }
        }
    }

    private void move(Transaction tx, Fqn from, Fqn to) {
        if (!model.containsKey(from) || model.containsKey(to) || to.startsWith(from) || to.depth() > from.depth()) {
            return;
        }
        steps.add("move " + from + " to " + to);
        tx.move(from, to);
        for (Fqn path : List.copyOf(model.keySet())) {
            if (path.startsWith(from)) {
                model.put(to.resolve(path.relativeTo(from)), model.remove(path));
            }
        }
        createAncestors(to);
    }

    private void setNumber(Fqn path, long number) {
        model.put(path, new State(number, model.getOrDefault(path, EMPTY).deadline));
        createAncestors(path);
    }

    private void createAncestors(Fqn path) {
        for (Fqn step = path.parent(); !step.isRoot(); step = step.parent()) {
            model.putIfAbsent(step, EMPTY);
        }
    }

    private void dropExpired() {
        new HashMap<>(model).forEach((top, state) -> {
            if (state.deadline <= now.get()) {
                model.keySet().removeIf(path -> path.startsWith(top));
            }
        });
    }

    private Fqn anyPath() {
        Fqn path = Fqn.ROOT;
        for (int depth = 1 + random.nextInt(3); depth > 0; depth--) {
            path = path.child(NAMES.get(random.nextInt(NAMES.size())));
        }
        return path;
    }

    private void mirror(Transaction tx, String rule, Change change) {
        Fqn copy = MIRROR.child(change.path().toString());
        assertThat(tx.get(copy).exists() ? tx.get(copy).attributes() : null)
                .as("%s after %s", change, steps)
                .isEqualTo(change.before());
        if (change.after() == null) {
            tx.remove(copy);
        } else {
            tx.replace(copy, change.after());
        }
    }

    private static void watch(Transaction tx, Fqn parent) {
        tx.rules().put("mirror", parent.toString(), parent);
        if (parent.depth() < 2) {
            NAMES.forEach(name -> watch(tx, parent.child(name)));
        }
    }

    private static Map<Fqn, State> contents(Tree tree) {
        return tree.walk(Fqn.ROOT).stream().skip(1).collect(Collectors.toMap(Node::path, node -> stateOf(node)));
    }

    private static State stateOf(Node node) {
        return new State(
                (Long) node.get("n"), node.deadline().map(Instant::toEpochMilli).orElse(NEVER));
    }
}
