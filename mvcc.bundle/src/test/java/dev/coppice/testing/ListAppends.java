package dev.coppice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One round of random transactions for a {@link History}. The lists are nodes in groups. A transaction reads lists,
 * appends to them, scans a group, which also reads the lists that are absent, or moves a group to the other side.
 */
public final class ListAppends {
    private static final int KEYS = 4;
    private static final int THREADS = 4;

    /** Transactions work on a few groups at a time and then move on, so that lists stay short and contested. */
    private static final int TRANSACTIONS_PER_GROUP = 40;

    private final List<? extends Store> stores;
    private final Isolation level;
    private final Fqn top = Fqn.of("lists");
    private final AtomicLong numbers = new AtomicLong();
    private final Queue<History.Committed> committed = new ConcurrentLinkedQueue<>();

    private ListAppends(List<? extends Store> stores, Isolation level) {
        this.stores = stores;
        this.level = level;
    }

    /** Commits at least that many transactions, spread over the stores, which share their data. */
    public static Optional<History.Anomaly> round(
            List<? extends Store> stores, Isolation level, int transactions, long seed) {
        return new ListAppends(stores, level).run(transactions, seed);
    }

    private Optional<History.Anomaly> run(int transactions, long seed) {
        Store first = stores.get(0);
        first.update(tx -> IntStream.range(0, transactions / TRANSACTIONS_PER_GROUP + 5)
                .forEach(group -> tx.put(top.child("left").child("g" + group), Map.of())));
        stores.forEach(Store::refresh);
        AtomicInteger done = new AtomicInteger();
        Background.inParallel(THREADS, thread -> {
            Random random = new Random(seed * THREADS + thread);
            for (int count = 0; count < transactions; count = done.get()) {
                try (Transaction tx = stores.get(thread % stores.size()).begin(level)) {
                    History.Committed record = perform(tx, random, count / TRANSACTIONS_PER_GROUP);
                    if (random.nextInt(20) > 0) {
                        tx.commit();
                        committed.add(record);
                        done.incrementAndGet();
                    }
                } catch (ConflictException lost) {
                    assertThat(lost).hasMessageContaining("rolled back");
                }
            }
        });
        first.refresh();
        Map<String, List<Object>> end = first.read(tx -> tx.walk(top).stream()
                .filter(node -> node.path().depth() == 4)
                .collect(Collectors.toMap(node -> node.path().parent().name() + node.name(), ListAppends::listOf)));
        first.remove(top);
        return History.worstIn(committed, end);
    }

    private History.Committed perform(Transaction tx, Random random, int window) {
        History.Committed record = new History.Committed(numbers.incrementAndGet(), new HashMap<>(), new HashSet<>());
        for (int steps = 2 + random.nextInt(3); steps > 0; steps--) {
            String group = "g" + (window + random.nextInt(2));
            Fqn left = top.child("left").child(group);
            Fqn right = top.child("right").child(group);
            Fqn home = tx.get(left).exists() ? left : right;
            Fqn list = home.child("k" + random.nextInt(KEYS));
            int action = random.nextInt(20);
            if (action < 7) {
                note(record, group + list.name(), listOf(tx.get(list)));
            } else if (action < 11) {
                Map<String, List<Object>> found =
                        tx.children(home).stream().collect(Collectors.toMap(Node::name, ListAppends::listOf));
                IntStream.range(0, KEYS)
                        .forEach(key -> note(record, group + "k" + key, found.getOrDefault("k" + key, List.of())));
            } else if (action < 19 && record.appends().add(group + list.name())) {
                tx.put(
                        list,
                        "list",
                        Stream.concat(listOf(tx.getForUpdate(list)).stream(), Stream.of(record.number()))
                                .toList());
            } else if (action == 19 && level != Isolation.READ_COMMITTED) {
                tx.move(home, home.equals(left) ? right : left);
            }
        }
        return record;
    }

    private static void note(History.Committed record, String key, List<Object> list) {
        record.reads()
                .putIfAbsent(
                        key,
                        list.stream()
                                .filter(number -> !number.equals(record.number()))
                                .toList());
    }

    private static List<Object> listOf(Node node) {
        return node.get("list") instanceof List<?> list ? List.copyOf(list) : List.of();
    }
}
