package dev.coppice.cluster.internal;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.metadata.internal.LockingStrategy;
import dev.coppice.metadata.internal.SwappableRegistry;
import dev.coppice.metadata.internal.VersionedStrategy;
import dev.coppice.query.Queries;
import dev.coppice.query.internal.QueryEngine;
import dev.coppice.store.Store;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import javax.sql.DataSource;

/** One runtime with a default store, wired as the components wire it. */
final class Member implements AutoCloseable {
    final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());
    final SwappableRegistry registry = new SwappableRegistry(new LockingStrategy());
    final Cluster cluster;
    final MvccStore store;
    SharedMetaLocks metaLocks;

    private final String[] settings;
    private final Deque<Runnable> closing = new ArrayDeque<>();

    /** Takes the settings of the cluster and of the store together, without their scopes. */
    Member(String url, String... settings) {
        this(url, null, settings);
    }

    Member(DataSource supplied, String... settings) {
        this("", supplied, settings);
    }

    private Member(String url, DataSource supplied, String[] settings) {
        this.settings = settings;
        cluster = new Cluster(settings(url, settings), supplied, shared -> {
            metaLocks = shared;
            registry.share(shared);
            return () -> registry.unshare(shared);
        });
        locks.strategies().offer(cluster.locks());
        registry.strategies().offer(new VersionedStrategy());
        try {
            store = open("default");
        } catch (RuntimeException failure) {
            cluster.close();
            throw failure;
        }
    }

    static Map<String, String> settings(String url, String... assignments) {
        Map<String, String> values = new HashMap<>(Map.of("url", url));
        values.putAll(parse(assignments));
        return values;
    }

    /** Opens another store, with settings such as {@code cluster.schema=other}. */
    MvccStore open(String name, String... ownSettings) {
        MvccStore opened = MvccStore.open(
                cluster.provider(),
                name,
                Path.of(""),
                Stores.with(locks),
                Stores.settings(settings),
                parse(ownSettings));
        closing.push(opened::close);
        return opened;
    }

    Member withSharedLocks() {
        locks.strategies().select("postgres");
        return this;
    }

    Queries startQueries() {
        return startQueries(store, "");
    }

    Queries startQueries(Store on, String qualifier) {
        QueryEngine engine = new QueryEngine(on, registry, Stores.PREFETCH, qualifier);
        engine.loaders().forEach(registry::add);
        closing.push(engine::close);
        return engine.start();
    }

    long figure(String name) {
        return store.statistics().get(name);
    }

    @Override
    public void close() {
        while (!closing.isEmpty()) {
            closing.pop().run();
        }
        locks.strategies().select("per-node");
        cluster.close();
    }

    private static Map<String, String> parse(String... assignments) {
        Map<String, String> values = new HashMap<>();
        Arrays.stream(assignments).map(each -> each.split("=", 2)).forEach(parts -> values.put(parts[0], parts[1]));
        return values;
    }
}
