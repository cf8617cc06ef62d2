package dev.coppice.cluster.internal;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.metadata.internal.LockingStrategy;
import dev.coppice.metadata.internal.SwappableRegistry;
import dev.coppice.metadata.internal.VersionedStrategy;
import dev.coppice.query.Queries;
import dev.coppice.query.internal.QueryEngine;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One runtime, wired as the components wire it. */
final class Member implements AutoCloseable {
    final Database database;
    final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());
    final SwappableRegistry registry = new SwappableRegistry(new LockingStrategy());
    final MvccStore store;
    PostgresMetaLocks metaLocks;

    private final Deque<Runnable> closing = new ArrayDeque<>();

    /** Takes the settings of the cluster and of the store together, without their scopes. */
    Member(String url, String... settings) {
        database = new Database(settings(url, settings), null);
        locks.strategies().offer(new PostgresLocks(database));
        store = new MvccStore(new PostgresStorage(database, () -> {}), Stores.with(locks), Stores.settings(settings));
    }

    static ClusterSettings settings(String url, String... assignments) {
        Map<String, String> values = new HashMap<>(Map.of("url", url));
        Arrays.stream(assignments).map(each -> each.split("=", 2)).forEach(parts -> values.put(parts[0], parts[1]));
        return ClusterSettings.parse(values);
    }

    Member withSharedLocks() {
        locks.strategies().select("postgres");
        return this;
    }

    Queries startQueries() {
        metaLocks = new PostgresMetaLocks(database);
        registry.share(metaLocks);
        registry.strategies().offer(new VersionedStrategy());
        QueryEngine engine = new QueryEngine(store, registry, Stores.PREFETCH, "");
        engine.loaders().forEach(registry::add);
        closing.addAll(List.of(engine::close, metaLocks::close));
        return engine.start();
    }

    @Override
    public void close() {
        closing.forEach(Runnable::run);
        store.close();
        locks.strategies().select("per-node");
        database.close();
    }
}
