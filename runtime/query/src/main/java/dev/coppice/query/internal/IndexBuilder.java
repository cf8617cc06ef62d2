package dev.coppice.query.internal;

import dev.coppice.query.QueryException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import dev.coppice.support.Chore;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;

/**
 * Fills new indexes while writers go on, and clears away the entries of dropped ones.
 *
 * <p>From the commit that adds its rule, every writer keeps an index. The builder adds the older children in small
 * serializable batches, so a batch that raced with a writer is done again. It locks no child.
 */
final class IndexBuilder implements AutoCloseable {
    /** The first four pages of a scan. */
    private static final int BATCH = 480;

    private static final int EARLY_CHECK_ROWS = 100_000;

    private final Store store;
    private final BiConsumer<String, String> dropper;
    private final Chore janitor = new Chore("coppice-indexer", Duration.ofMinutes(1), this::tidy);
    private final Set<String> building = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    /** The dropper is given the name and the id of an index that cannot be built. */
    IndexBuilder(Store store, BiConsumer<String, String> dropper) {
        this.store = store;
        this.dropper = dropper;
    }

    void start() {
        janitor.start();
        janitor.runSoon();
    }

    void tidySoon() {
        janitor.runSoon();
    }

    /** Finds most clashes while the definition can still be refused. */
    static void checkUnique(Transaction tx, Index index) {
        Map<Fqn, String> owners = new HashMap<>();
        tx.children(index.definition().on()).stream().limit(EARLY_CHECK_ROWS).forEach(child -> {
            Map<String, Object> attributes = child.attributes();
            index.entryFor(child.name(), attributes)
                    .map(entry -> owners.put(entry, child.name()))
                    .ifPresent(owner -> {
                        throw index.clash(attributes, child.name(), owner);
                    });
        });
    }

    /** Returns when the index is ready or has been dropped. After any failure but a clash, it is resumed later. */
    void build(Index index) {
        building.add(index.id());
        try {
            for (Optional<String> next = Optional.of(""); next.isPresent(); ) {
                if (closed) {
                    throw new StoreException("the query service has stopped");
                }
                String from = next.get();
                next = store.compute(tx -> addBatch(tx, index, from));
            }
        } catch (QueryException clash) {
            dropper.accept(index.definition().name(), index.id());
            throw new QueryException(clash.getMessage() + "; the index is dropped", clash);
        } finally {
            building.remove(index.id());
        }
    }

    @Override
    public void close() {
        closed = true;
        janitor.close();
    }

    private static Optional<String> addBatch(Transaction tx, Index index, String from) {
        Catalog catalog = new Catalog(tx);
        if (catalog.find(index.definition().name())
                .filter(entry -> entry.id().equals(index.id()))
                .isEmpty()) {
            return Optional.empty();
        }
        List<Node> children = tx.children(index.definition().on(), from, null).stream()
                .limit(BATCH)
                .toList();
        children.forEach(child -> index.add(tx, child.name(), child.attributes()));
        if (children.size() == BATCH) {
            return Optional.of(children.get(BATCH - 1).name() + '\0');
        }
        catalog.markReady(index);
        return Optional.empty();
    }

    private void tidy() {
        try {
            // The entries first: an index that is created meanwhile then has its definition seen.
            List<Node> stored = store.children(Index.ALL_ENTRIES).toList();
            Catalog catalog = new Catalog(store);
            List<Index> indexes = catalog.all().stream()
                    .flatMap(entry -> entry.asIndex().stream())
                    .toList();
            stored.stream()
                    .filter(entries ->
                            indexes.stream().noneMatch(index -> index.id().equals(entries.name())))
                    .forEach(entries -> clear(entries.path()));
            indexes.stream()
                    .filter(index -> !building.contains(index.id())
                            && !catalog.readyIndexes().contains(index))
                    .forEach(this::build);
        } catch (StoreException failure) {
            if (!closed) {
                throw failure;
            }
        }
    }

    private void clear(Fqn entries) {
        for (boolean more = true; more && !closed; ) {
            more = store.compute(Isolation.READ_COMMITTED, tx -> {
                List<Node> batch = tx.children(entries).stream().limit(BATCH).toList();
                batch.forEach(entry -> tx.remove(entry.path()));
                if (batch.isEmpty()) {
                    tx.remove(entries);
                }
                return !batch.isEmpty();
            });
        }
    }
}
