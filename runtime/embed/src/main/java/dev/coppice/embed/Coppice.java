package dev.coppice.embed;

import dev.coppice.cycle.CycleManager;
import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.MiniCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.disk.internal.DiskProvider;
import dev.coppice.lock.LockManager;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.StripedLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.internal.LockingStrategy;
import dev.coppice.metadata.internal.SwappableRegistry;
import dev.coppice.metadata.internal.VersionedStrategy;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.internal.DirectPrefetch;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.query.Queries;
import dev.coppice.query.QueryFunction;
import dev.coppice.query.internal.QueryEngine;
import dev.coppice.storage.StorageProvider;
import dev.coppice.storage.internal.MemoryProvider;
import dev.coppice.store.Progress;
import dev.coppice.store.Store;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreOrigin;
import dev.coppice.store.internal.StoreSettings;
import dev.coppice.support.SettingValues;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/**
 * The store and the four mechanisms, wired as a container would wire them. It suits unit tests and plain programs. Safe
 * for any number of threads.
 *
 * <pre>{@code
 * try (Coppice coppice = Coppice.open(folder)) {
 *     coppice.store().put(Fqn.of("trees", "ash"), "age", 20);
 * }
 * }</pre>
 */
public final class Coppice implements AutoCloseable {

    private final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());
    private final SwappableCycleManager cycles = new SwappableCycleManager(new GlobalCycles());
    private final SwappablePrefetchService prefetch = new SwappablePrefetchService(new PooledPrefetch());
    private final SwappableRegistry registry = new SwappableRegistry(new LockingStrategy());
    private final MvccStore store;
    private final QueryEngine engine;
    private final Queries queries;

    /** Guards {@link #storeSettings}. */
    private final ReentrantLock mutex = new ReentrantLock();

    private Map<String, String> storeSettings = Map.of();

    private Coppice(StorageProvider provider, Path folder) {
        locks.strategies().offer(new StripedLocks());
        cycles.strategies().offer(new MiniCycles());
        prefetch.strategies().offer(new DirectPrefetch());
        registry.strategies().offer(new VersionedStrategy());
        try {
            store = MvccStore.open(
                    provider,
                    StoreOrigin.DEFAULT_NAME,
                    folder,
                    new Mechanisms(locks, cycles, prefetch),
                    StoreSettings.parse(storeSettings));
        } catch (RuntimeException | Error failure) {
            closeMechanisms();
            throw failure;
        }
        engine = new QueryEngine(store, registry, prefetch, "");
        engine.loaders().forEach(registry::add);
        queries = engine.start();
    }

    /**
     * Opens the store in a folder, and creates it if there is none. The launcher's is {@code store} in its data folder.
     *
     * @throws dev.coppice.store.StorageException if the folder is in use, damaged, or of a newer format
     */
    public static Coppice open(Path folder) {
        return new Coppice(new DiskProvider(), folder.toAbsolutePath());
    }

    /** Opens an empty store that lasts until it is closed. */
    public static Coppice inMemory() {
        return new Coppice(new MemoryProvider(), Path.of(""));
    }

    /**
     * Writes all that is sound in a closed store to a backup, as {@link StorageProvider#salvage} describes.
     *
     * @return the number of nodes written
     * @throws dev.coppice.store.StorageException if the folder is in use or holds no store, or the file cannot be written
     */
    public static long salvage(Path folder, Path file, Consumer<String> lost, Progress progress) {
        return new DiskProvider().salvage(folder, file, lost, progress);
    }

    public Store store() {
        return store;
    }

    public Queries queries() {
        return queries;
    }

    public LockManager locks() {
        return locks;
    }

    public CycleManager cycles() {
        return cycles;
    }

    public PrefetchService prefetch() {
        return prefetch;
    }

    public MetaObjectRegistry registry() {
        return registry;
    }

    /** Does what registering the service does in a container. */
    public Coppice add(QueryFunction function) {
        engine.add(function);
        return this;
    }

    /** Does what registering the service does in a container. */
    public Coppice add(MetaLoader<?> loader) {
        registry.add(loader);
        return this;
    }

    /**
     * Changes a setting as {@code coppice:config} does, until this is closed.
     *
     * @throws IllegalArgumentException if there is no such setting that can change, or the value is invalid
     */
    public Coppice set(String key, String value) {
        switch (key) {
            case "lock.strategy" -> locks.strategies().select(value);
            case "cycle.strategy" -> cycles.strategies().select(value);
            case "prefetch.strategy" -> prefetch.strategies().select(value);
            case "metadata.strategy" -> registry.strategies().select(value);
            case "lock.timeout" -> locks.setTimeout(SettingValues.duration(key, value));
            case "metadata.timeout" -> registry.setTimeout(SettingValues.duration(key, value));
            case "query.timeout" -> engine.setTimeLimit(SettingValues.duration(key, value));
            case "cycle.timeout" -> cycles.setBounds(cycles.status().limit(), SettingValues.duration(key, value));
            case "cycle.limit" ->
                cycles.setBounds(
                        SettingValues.count(key, value), cycles.status().timeout());
            default -> setOnStore(key, value);
        }
        return this;
    }

    /** Rolls back open transactions, makes everything durable, and ends all threads. Closing again does nothing. */
    @Override
    public void close() {
        try (store) {
            store.prepareToClose();
            engine.close();
        } finally {
            closeMechanisms();
        }
    }

    private void setOnStore(String key, String value) {
        if (!store.settings().containsKey(key)
                || Set.of("store.storage", "store.folder", "store.readOnly").contains(key)) {
            throw new IllegalArgumentException("there is no setting '" + key + "' that can be changed here");
        }
        mutex.lock();
        try {
            Map<String, String> next = new HashMap<>(storeSettings);
            next.put(key.substring("store.".length()), value);
            store.configure(StoreSettings.parse(next));
            storeSettings = next;
        } finally {
            mutex.unlock();
        }
    }

    private void closeMechanisms() {
        registry.close();
        prefetch.close();
        cycles.close();
    }
}
