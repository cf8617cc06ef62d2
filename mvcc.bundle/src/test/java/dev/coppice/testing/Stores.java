package dev.coppice.testing;

import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContext;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.Opening;
import dev.coppice.store.internal.StoreSettings;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Shorthands for tests of stores and storages. */
public final class Stores {
    /** They have threads, and stores do not close them, so all tests share one of each. */
    public static final SwappableCycleManager CYCLES = new SwappableCycleManager(new GlobalCycles());

    public static final SwappablePrefetchService PREFETCH = new SwappablePrefetchService(new PooledPrefetch());

    private Stores() {}

    public static Mechanisms with(LockManager locks) {
        return new Mechanisms(locks, CYCLES, PREFETCH);
    }

    /** What a store with these settings would open its storage with. */
    public static StorageContext context(Path folder, String... settings) {
        return new Opening(
                "default", folder, with(new SwappableLockManager(new PerNodeLocks())), settings(settings), Map.of());
    }

    public static MvccStore inMemory(String... settings) {
        return on(new MemoryStorage(), settings);
    }

    public static MvccStore on(Storage storage, String... settings) {
        return new MvccStore(storage, with(new SwappableLockManager(new PerNodeLocks())), settings(settings));
    }

    /** Reads settings such as {@code cache.heap=0}. */
    public static StoreSettings settings(String... assignments) {
        Map<String, String> values = new HashMap<>();
        for (String assignment : assignments) {
            String[] parts = assignment.split("=", 2);
            values.put(parts[0], parts[1]);
        }
        return StoreSettings.parse(values);
    }

    public static Fqn path(String text) {
        return Fqn.parse(text);
    }

    /** Every path but the root, in the order of a walk. */
    public static List<String> paths(Tree tree) {
        return tree.walk(Fqn.ROOT).stream().skip(1).map(Node::toString).toList();
    }

    public static Map<Fqn, Map<String, Object>> contents(Tree tree) {
        Map<Fqn, Map<String, Object>> nodes = new TreeMap<>();
        tree.walk(Fqn.ROOT).forEach(node -> nodes.put(node.path(), node.attributes()));
        return nodes;
    }

    /** Hands commits to a storage as a store would. */
    public static void commit(Storage storage, Commit... commits) {
        storage.commit(new Storage.Batch() {
            @Override
            public boolean isEmpty() {
                return commits.length == 0;
            }

            @Override
            public void follow(Commit commit) {
                throw new AssertionError("nobody else commits");
            }

            @Override
            public void skipTo(long commit, Runnable show) {
                throw new AssertionError("nobody else commits");
            }

            @Override
            public List<Commit> seal() {
                return List.of(commits);
            }
        });
    }
}
