package dev.coppice.query.internal.index;

import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import dev.coppice.store.WaitException;
import dev.coppice.support.Chore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;

/** The background thread that rebuilds outdated indexes, resumes interrupted builds, and removes dropped indexes' entries. */
final class IndexMaintenance implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(IndexMaintenance.class.getName());

    /** The store keeps this node while a restore is unfinished, when definitions, entries and rules do not fit together. */
    private static final Fqn RESTORING = Store.HIDDEN.child("restoring");

    /** Long enough that a small store is never seen without its indexes, and short enough not to delay a large one. */
    private static final Duration RESUME_WAIT = Duration.ofSeconds(2);

    private static final int REMOVAL_BATCH = 128;

    private record Work(List<Index> outdated, List<Index> unfinished, List<Orphan> orphans) {}

    /** Entries whose index has been dropped. */
    private record Orphan(Fqn entries, Optional<String> rule) {}

    private final Store store;
    private final BackgroundWrites writes;
    private final IndexBuilder builder;
    private final Chore chore = new Chore("coppice-indexer", Duration.ofMinutes(1), this::run);

    /** Completed at the end of the first run that starts after it was set. */
    private final AtomicReference<CountDownLatch> nextRun = new AtomicReference<>(new CountDownLatch(1));

    IndexMaintenance(Store store, BackgroundWrites writes, IndexBuilder builder) {
        this.store = store;
        this.writes = writes;
        this.builder = builder;
    }

    void start() {
        chore.start();
        resume();
    }

    void runSoon() {
        chore.runSoon();
    }

    /** Does {@link #runSoon}, and waits a short while for the run if an index is not ready. */
    void resume() {
        CountDownLatch run = Objects.requireNonNull(nextRun.get());
        boolean wait = hasIndexesToBuild();
        chore.runSoon();
        try {
            boolean unused = wait && run.await(RESUME_WAIT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        writes.close();
        chore.close();
    }

    private boolean hasIndexesToBuild() {
        try {
            Work work = findWork();
            return !work.outdated.isEmpty() || !work.unfinished.isEmpty();
        } catch (StoreException unreadable) {
            // The run meets the same failure, and logs it.
            return false;
        }
    }

    private void run() {
        CountDownLatch run = Objects.requireNonNull(nextRun.getAndSet(new CountDownLatch(1)));
        try {
            // All are replaced before any is built, so that no writer has to do it.
            for (Index index : findWork().outdated) {
                writes.compute(Isolation.READ_COMMITTED, tx -> IndexCatalog.replaceOutdated(tx, index));
            }
            Work work = findWork();
            // Unique ones first, since their writers scan until they are ready.
            work.unfinished.stream()
                    .sorted(Comparator.comparing(index -> !index.definition().unique()))
                    .filter(index -> !builder.isReserved(index))
                    .forEach(this::build);
            work.orphans.forEach(this::remove);
        } catch (WaitException blockedByAnOpenTransaction) {
            chore.runSoon();
        } catch (StoreException failure) {
            if (!writes.isClosed()) {
                throw failure;
            }
        } finally {
            run.countDown();
        }
    }

    private Work findWork() {
        Work work = new Work(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        return store.read(snapshot -> {
            if (snapshot.get(RESTORING).exists()
                    || Boolean.parseBoolean(store.settings().get("store.readOnly"))) {
                return work;
            }
            Set<Fqn> inUse = new HashSet<>();
            new Catalog(snapshot)
                    .all()
                    .forEach(entry -> Index.of(entry).ifPresent(index -> {
                        inUse.add(index.entries());
                        IndexState state = IndexState.read(snapshot, index);
                        if (state.phase() == IndexState.Phase.OUTDATED) {
                            work.outdated.add(index);
                        } else if (state.isBuilding()) {
                            work.unfinished.add(index);
                        }
                    }));
            for (Node entries : snapshot.children(Index.ALL_ENTRIES)) {
                if (!inUse.contains(entries.path())) {
                    work.orphans.add(new Orphan(
                            entries.path(),
                            IndexState.indexNameOf(entries).map(name -> Index.ruleOf(name, entries.name()))));
                }
            }
            return work;
        });
    }

    private void build(Index index) {
        try {
            builder.build(index);
        } catch (QueryException clash) {
            LOG.log(System.Logger.Level.ERROR, clash.getMessage());
        }
    }

    private void remove(Orphan orphan) {
        // A runtime of the first release that drops an index does not know this kind of rule, and leaves it in force.
        orphan.rule.ifPresent(rule -> writes.compute(Isolation.READ_COMMITTED, tx -> {
            if (tx.rules().hasSeenAllWrites(IndexCatalog.RULE_KIND, rule)) {
                tx.rules().remove(IndexCatalog.RULE_KIND, rule);
            }
            return true;
        }));
        for (Optional<String> next = Optional.of(""); next.isPresent(); ) {
            String from = next.get();
            next = writes.compute(Isolation.READ_COMMITTED, tx -> removeBatch(tx, orphan.entries, from));
        }
    }

    /** Returns the name to go on from. Starting at the first child again would pass over all that was removed. */
    private static Optional<String> removeBatch(Transaction tx, Fqn entries, String from) {
        List<Node> batch =
                tx.children(entries, from, null).stream().limit(REMOVAL_BATCH).toList();
        if (batch.isEmpty()) {
            tx.remove(entries);
            return Optional.empty();
        }
        tx.preloadForWrites(batch.stream().collect(Collectors.toMap(Node::path, entry -> Map.<String, Object>of())));
        batch.forEach(entry -> tx.remove(entry.path()));
        return Optional.of(batch.get(batch.size() - 1).name());
    }
}
