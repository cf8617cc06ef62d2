package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.prefetch.Results;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Registration;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.History;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One round of random transactions that write, query and call, while others change the trigger, the function and the
 * indexes that they use. Any failure but a conflict or a refused duplicate ends it, and so does a time-out.
 *
 * <p>The Java function {@code pause} must exist. It lets other threads write between a row's filter and its reader.
 *
 * <p>Lists are read through queries and appended to, for a {@link History}. The function {@code version} returns a list
 * too, and altering it appends, so a definition takes part in the search for cycles as a node does. An
 * {@link AuditListener} checks what the trigger did.
 */
final class MovingDefinitions {
    static final Fqn ROWS = Fqn.of("rows");
    static final Fqn AUDIT = Fqn.of("audit");
    static final Fqn HEARD = Fqn.of("heard");
    static final Fqn END = Fqn.of("end");

    /** Each change of the trigger or the function is recorded here in the same transaction. */
    static final Fqn TRIGGER = Fqn.of("schema", "trigger");

    static final Fqn FUNCTION = Fqn.of("schema", "function");

    private static final Fqn LISTS = Fqn.of("lists");
    private static final int ROW_COUNT = 8;
    private static final int VALUES = 6;
    private static final int LISTS_PER_GROUP = 3;
    private static final int TRANSACTIONS_PER_GROUP = 100;

    /** Neighbours here share a double. */
    private static final long BASE = 1L << 60;

    private final Store store;
    private final Queries queries;
    private final Isolation level;
    private final boolean turbulent;
    private final AtomicLong numbers = new AtomicLong();
    private final Queue<History.Committed> committed = new ConcurrentLinkedQueue<>();

    /** A turbulent round has more threads, changes and pauses, and so finds more in each transaction. A calm one is quicker. */
    MovingDefinitions(Store store, Queries queries, Isolation level, boolean turbulent) {
        this.store = store;
        this.queries = queries;
        this.level = level;
        this.turbulent = turbulent;
    }

    /** Commits at least that many transactions in an empty store, and returns the worst anomaly among them. */
    Optional<History.Anomaly> run(int transactions, long seed) {
        queries.create(new Definition.Function("version", List.of(), "[]"));
        queries.create(new Definition.Index("by_u", ROWS, "u", true));
        queries.create(new Definition.Index("by_heard", HEARD, "v", false));
        boolean losesUpdates = level == Isolation.REPEATABLE_READ
                && store.settings().get("store.writeSkew").equals("accept");
        AuditListener listener = new AuditListener(store, !losesUpdates);
        try (Registration listening = store.listen(Fqn.ROOT, listener)) {
            AtomicInteger done = new AtomicInteger();
            int threads = turbulent ? 4 : 2;
            Background.inParallel(threads, thread -> {
                Random random = new Random(seed * threads + thread);
                try {
                    for (int count = 0; count < transactions; count = done.get()) {
                        done.addAndGet(attempt(random, count / TRANSACTIONS_PER_GROUP) ? 1 : 0);
                    }
                } finally {
                    done.set(transactions);
                }
            });
            assertThat(listener.awaitEnd()).isEmpty();
        }
        assertThat(store.check().problems()).isEmpty();
        assertThat(queries.definitions())
                .anyMatch(info -> info.definition().name().equals("by_u"));
        Map<String, List<Object>> end = new HashMap<>(Map.of("version", listOf(queries.call("version"))));
        store.children(LISTS).forEach(node -> end.put(node.name(), node.getList("list")));
        return History.worstIn(committed, end);
    }

    /** Lets other threads get between two steps. */
    static void pause() {
        LockSupport.parkNanos(1);
    }

    private boolean attempt(Random random, long window) {
        History.Committed record = new History.Committed(numbers.incrementAndGet(), new HashMap<>(), new HashSet<>());
        try (Transaction tx = store.begin(level)) {
            boolean wroteRow = false;
            for (int steps = 1 + random.nextInt(3); steps > 0; steps--) {
                long group = window + random.nextInt(2);
                switch (random.nextInt(8)) {
                    case 0, 1, 2 -> wroteRow = wroteRow || writeRow(tx, random);
                    case 3 -> queryRows(tx, random);
                    case 4 -> readLists(tx, record, group);
                    case 5 -> readVersion(tx, record);
                    default -> append(tx, record, group, random.nextInt(LISTS_PER_GROUP));
                }
            }
            if (random.nextInt(turbulent ? 20 : 200) == 0) {
                changeDefinition(tx, record, random);
                // It may then wait for a list's writer, who waits for the definition.
                pause();
                append(tx, record, window, random.nextInt(LISTS_PER_GROUP));
            }
            if (random.nextInt(30) == 0) {
                return false;
            }
            tx.commit();
            committed.add(record);
            return true;
        } catch (ConflictException lost) {
            return false;
        } catch (QueryException refused) {
            assertThat(refused).hasMessageStartingWith("the unique index 'by_u' is broken");
            return false;
        }
    }

    private static boolean writeRow(Transaction tx, Random random) {
        Fqn row = ROWS.child("r" + random.nextInt(ROW_COUNT));
        long value = BASE + random.nextInt(VALUES);
        switch (random.nextInt(10)) {
            case 0 -> tx.remove(row);
            case 1 -> tx.put(row.child("part"), Map.of());
            case 2, 3 -> tx.put(row, "u", BASE + random.nextInt(2 * ROW_COUNT));
            default -> tx.put(row, "v", random.nextBoolean() ? (Object) value : BigDecimal.valueOf(value));
        }
        return true;
    }

    private void queryRows(Transaction tx, Random random) {
        String attribute = random.nextBoolean() ? "u" : "v";
        long bound = BASE + random.nextInt(VALUES);
        boolean range = random.nextBoolean();
        String filter = attribute
                + (range ? " > $bound" : " == $bound")
                + (turbulent && random.nextBoolean() ? " && pause()" : "");
        Predicate<Object> passes = value ->
                value instanceof Number number && (range ? number.longValue() > bound : number.longValue() == bound);
        List<Row> rows = select(tx, Query.from(ROWS).where(filter).with("bound", bound));
        Set<String> names = new HashSet<>();
        if (!rows.stream().allMatch(row -> passes.test(row.get(attribute)) && names.add(row.name()))) {
            throw new AssertionError(
                    "a row fails its filter, or came twice: " + filter + " for " + bound + " gave " + rows);
        }
        if (level != Isolation.READ_COMMITTED) {
            Set<String> scanned = tx.children(ROWS).stream()
                    .filter(node -> passes.test(node.get(attribute)))
                    .map(Node::name)
                    .collect(Collectors.toSet());
            if (!names.equals(scanned)) {
                throw new AssertionError(
                        "a query differs from a scan: " + filter + " gave " + names + ", not " + scanned);
            }
        }
    }

    /** Also reads that the other lists of the group are absent. */
    private void readLists(Transaction tx, History.Committed record, long group) {
        Map<String, List<Object>> found = new HashMap<>();
        select(tx, Query.from(LISTS).where("group == $group").with("group", group))
                .forEach(row -> found.put(row.name(), listOf(row.get("list"))));
        for (int list = 0; list < LISTS_PER_GROUP; list++) {
            String key = group + "-" + list;
            List<Object> others = new ArrayList<>(found.getOrDefault(key, List.of()));
            others.remove(record.number());
            record.reads().putIfAbsent(key, others);
        }
    }

    private void readVersion(Transaction tx, History.Committed record) {
        record.reads().putIfAbsent("version", listOf(queries.in(tx).call("version")));
    }

    private static void append(Transaction tx, History.Committed record, long group, int list) {
        Fqn path = LISTS.child(group + "-" + list);
        if (record.appends().add(path.name())) {
            tx.put(path, Map.of("group", group, "list", appended(tx.getForUpdate(path), record)));
        }
    }

    private void changeDefinition(Transaction tx, History.Committed record, Random random) {
        Queries editor = queries.in(tx);
        switch (random.nextInt(6)) {
            case 0 -> {
                List<Object> list = appended(tx.getForUpdate(FUNCTION), record);
                tx.put(FUNCTION, "list", list);
                editor.alter(new Definition.Function("version", List.of(), list.toString()));
                record.appends().add("version");
            }
            case 1, 2 -> {
                boolean exists = tx.getForUpdate(TRIGGER).get("version") instanceof Long version && version != 0;
                boolean keep = !exists || random.nextInt(3) > 0;
                tx.put(TRIGGER, "version", keep ? record.number() : 0);
                redefine(editor, auditTrigger(record.number()), exists, keep);
            }
            case 3 -> toggle(tx, new Definition.Index("by_v", ROWS, "v", false), random);
            case 4 -> toggle(tx, new Definition.Index("by_group", LISTS, "group", false), random);
            default -> outdateUniqueIndex(tx);
        }
    }

    private void toggle(Transaction tx, Definition.Index index, Random random) {
        Fqn path = Fqn.of("schema", index.name());
        boolean exists = Boolean.TRUE.equals(tx.getForUpdate(path).get("exists"));
        boolean keep = !exists || random.nextBoolean();
        tx.put(path, "exists", keep);
        redefine(queries.in(tx), index, exists, keep);
    }

    /** Removes its stored state. The next drop of any index wakes the background thread, which rebuilds it. */
    private static void outdateUniqueIndex(Transaction tx) {
        for (Node entries : tx.children(Store.HIDDEN.child("query").child("entries"))) {
            if ("by_u".equals(entries.get("name"))) {
                tx.removeAttribute(entries.path(), "format");
            }
        }
    }

    private static void redefine(Queries editor, Definition definition, boolean exists, boolean keep) {
        if (!keep) {
            editor.drop(definition.name(), false);
        } else if (exists) {
            editor.alter(definition);
        } else {
            editor.create(definition);
        }
    }

    private static Definition auditTrigger(long version) {
        return new Definition.Trigger("audit", ROWS, """
                var to = child('/audit', name);
                put(to, {'trigger': %d, 'function': version(), 'created': before == null, 'runs': (get(to, 'runs') ?? 0) + 1})
                """.formatted(version));
    }

    private List<Row> select(Transaction tx, Query query) {
        try (Results<Row> rows = queries.in(tx).select(query)) {
            return List.copyOf(rows);
        }
    }

    private static List<Object> appended(Node node, History.Committed record) {
        return Stream.concat(listOf(node.get("list")).stream(), Stream.of(record.number()))
                .toList();
    }

    private static List<Object> listOf(Object value) {
        return value instanceof List<?> list ? List.copyOf(list) : List.of();
    }
}
