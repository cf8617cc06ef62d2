package dev.coppice.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compares a store with a plain sorted map, through random transactions, savepoints and reopenings. */
public abstract class ModelContract {
    private static final List<String> NAMES = List.of("", "a", "a\0", "😀");
    private static final List<Object> VALUES = List.of(
            300L,
            300.0,
            -0.0,
            Double.NaN,
            9007199254740993L,
            "007",
            "",
            "half a pair " + Character.toString(0xD800),
            new BigDecimal("1.10"),
            true,
            Instant.MIN,
            Instant.ofEpochSecond(1, 999_999_999),
            List.of(1L, "1", List.of()));

    private TreeMap<Fqn, Map<String, Object>> model = new TreeMap<>(Map.of(Fqn.ROOT, Map.of()));
    private Random random;

    /** Opens the same data each time it is called in one test. */
    protected abstract Storage open();

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void behavesLikeAPlainTree(long seed) {
        random = new Random(seed);
        for (int run = 0; run < 4; run++) {
            try (MvccStore store = Stores.on(open(), "cache.heap=" + random.nextInt(4000), "durability=write")) {
                var atStart = new TreeMap<>(model);
                Transaction snapshot = store.begin(Isolation.REPEATABLE_READ);
                assertMatches(snapshot, atStart);
                for (int i = 0; i < 80; i++) {
                    runTransaction(store);
                    assertMatches(store, model);
                    if (i == 40) {
                        assertMatches(snapshot, atStart);
                        snapshot.close();
                    }
                }
            }
        }
    }

    private void runTransaction(MvccStore store) {
        var before = new TreeMap<>(model);
        try (Transaction tx = store.begin(List.of(Isolation.values()).get(random.nextInt(4)))) {
            changeSome(tx);
            if (random.nextInt(3) == 0) {
                var saved = new TreeMap<>(model);
                Savepoint savepoint = tx.savepoint();
                for (int rounds = 1 + random.nextInt(2); rounds > 0; rounds--) {
                    changeSome(tx);
                    changeAtomically(tx);
                    changeSome(tx);
                    tx.rollback(savepoint);
                    model = new TreeMap<>(saved);
                }
                changeSome(tx);
            }
            if (random.nextInt(5) == 0) {
                model = before;
            } else {
                tx.commit();
            }
        }
    }

    private void changeAtomically(Transaction tx) {
        var before = new TreeMap<>(model);
        try {
            tx.atomically(same -> {
                changeSome(tx);
                if (random.nextBoolean()) {
                    throw new CancellationException();
                }
                return true;
            });
        } catch (CancellationException undone) {
            model = before;
        }
    }

    private void changeSome(Transaction tx) {
        for (int left = random.nextInt(6); left > 0; left--) {
            Fqn path = randomPath(1);
            String name = NAMES.get(random.nextInt(NAMES.size()));
            Object value = VALUES.get(random.nextInt(VALUES.size()));
            Map<String, Object> attributes = new HashMap<>(model.getOrDefault(path, Map.of()));
            switch (random.nextInt(8)) {
                case 0 -> assertThat(tx.remove(path)).isEqualTo(model.keySet().removeIf(each -> each.startsWith(path)));
                case 1 -> move(tx, path, randomPath(1));
                case 2 -> {
                    assertThat(tx.removeAttribute(path, name)).isEqualTo(attributes.remove(name) != null);
                    model.replace(path, attributes);
                }
                case 3 -> {
                    Fqn replaced = randomPath(0);
                    assertThat(tx.replace(replaced, Map.of(name, value))).isEqualTo(model.containsKey(replaced));
                    put(replaced, Map.of(name, value));
                }
                default -> {
                    tx.put(path, name, value);
                    attributes.put(name, value);
                    put(path, attributes);
                }
            }
        }
        assertMatches(tx, model);
    }

    private void move(Transaction tx, Fqn from, Fqn to) {
        if (!model.containsKey(from) || model.containsKey(to) || to.startsWith(from)) {
            assertThatThrownBy(() -> tx.move(from, to))
                    .isInstanceOfAny(NotFoundException.class, IllegalArgumentException.class);
            return;
        }
        tx.move(from, to);
        for (Fqn path : List.copyOf(model.keySet())) {
            if (path.startsWith(from)) {
                put(to.resolve(path.relativeTo(from)), model.remove(path));
            }
        }
    }

    private void put(Fqn path, Map<String, Object> attributes) {
        model.put(path, attributes);
        for (Fqn step = path; !step.isRoot(); step = step.parent()) {
            model.putIfAbsent(step.parent(), Map.of());
        }
    }

    private void assertMatches(Tree tree, Map<Fqn, Map<String, Object>> expected) {
        assertThat(Stores.contents(tree)).isEqualTo(expected);
        Fqn top = randomPath(0);
        List<Fqn> subtree =
                expected.keySet().stream().filter(path -> path.startsWith(top)).toList();
        assertThat(tree.get(top).exists()).isEqualTo(expected.containsKey(top));
        assertThat(tree.walk(top).stream().map(Node::path).toList()).isEqualTo(subtree);
        assertThat(tree.walk(top).reversed().stream().map(Node::path).toList())
                .isEqualTo(subtree.stream().sorted(Comparator.reverseOrder()).toList());
        assertThat(tree.children(top).stream().map(Node::path).toList())
                .isEqualTo(subtree.stream()
                        .filter(path -> path.depth() == top.depth() + 1)
                        .toList());
    }

    private Fqn randomPath(int minDepth) {
        return Fqn.of(random.ints(random.nextInt(minDepth, 5), 0, NAMES.size())
                .mapToObj(NAMES::get)
                .toArray(String[]::new));
    }
}
