package dev.coppice.embed;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cycle.CycleManager;
import dev.coppice.disk.internal.DiskProvider;
import dev.coppice.lock.LockManager;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.query.Queries;
import dev.coppice.query.QueryFunction;
import dev.coppice.query.internal.QueryEngine;
import dev.coppice.store.Progress;
import dev.coppice.store.Store;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreOrigin;
import dev.coppice.store.internal.StoreSettings;
import dev.coppice.support.SettingValues;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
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
    private static final String QUERY_TIMEOUT = "query.timeout";

    private final MechanismSet mechanisms;
    private final Backend backend;
    private final MvccStore store;
    private final QueryEngine engine;
    private final Queries queries;
    private final AtomicBoolean closed = new AtomicBoolean();
    private final ReentrantLock mutex = new ReentrantLock();

    /** Those that were set, by their keys without {@code store.}. */
    @GuardedBy("mutex")
    private Map<String, String> storeSettings;

    /** Takes over the mechanisms and the backend, unless it throws. */
    Coppice(
            String name,
            Map<String, String> settings,
            List<QueryFunction> functions,
            MechanismSet mechanisms,
            Backend backend) {
        this.mechanisms = mechanisms;
        this.backend = backend;
        Optional<Duration> timeLimit = Optional.ofNullable(settings.get(QUERY_TIMEOUT))
                .map(text -> SettingValues.duration(QUERY_TIMEOUT, text));
        Map<String, String> ofStore = new HashMap<>();
        settings.forEach((key, value) -> {
            if (!key.equals(QUERY_TIMEOUT) && !mechanisms.set(key, value)) {
                ofStore.put(storeKey(key, "set"), value);
            }
        });
        storeSettings = ofStore;
        store = MvccStore.open(
                backend.provider(), name, backend.folder(), mechanisms.forStore(), StoreSettings.parse(ofStore));
        try {
            // As in a container, since runtimes on one database find each other's locks on definitions by it.
            String qualifier = name.equals(StoreOrigin.DEFAULT_NAME) ? "" : " of " + name;
            engine = new QueryEngine(store, mechanisms.registry(), mechanisms.prefetch(), qualifier);
            timeLimit.ifPresent(engine::setTimeLimit);
            engine.loaders().forEach(mechanisms.registry()::add);
            functions.forEach(engine::add);
            queries = engine.start();
        } catch (RuntimeException | Error failure) {
            try (store) {
                throw failure;
            }
        }
    }

    /** Starts a store with other options than the defaults, such as one that is read-only or on PostgreSQL. */
    public static CoppiceBuilder builder() {
        return new CoppiceBuilder();
    }

    /**
     * Opens the store in a folder, and creates it if there is none. The launcher's is {@code store} in its data folder.
     *
     * @throws dev.coppice.store.StorageException if the folder is in use, damaged, or of a newer format
     */
    public static Coppice open(Path folder) {
        return builder().open(folder);
    }

    /** Opens an empty store that lasts until it is closed. */
    public static Coppice inMemory() {
        return builder().openInMemory();
    }

    /**
     * Writes all that is sound in a closed store to a backup, as {@link dev.coppice.storage.StorageProvider#salvage} describes.
     *
     * @return the number of nodes written
     * @throws dev.coppice.store.StorageException if the folder is in use or holds no store, or the file cannot be written
     */
    public static long salvage(Path folder, Path file, Consumer<String> lost, Progress progress) {
        return new DiskProvider().salvage(folder, file, lost, progress);
    }

    /** The tree of nodes. */
    public Store store() {
        return store;
    }

    /** The store's queries and definitions. */
    public Queries queries() {
        return queries;
    }

    /** The locks that the store's writers take. */
    public LockManager locks() {
        return mechanisms.locks();
    }

    /** The cycles by which the store frees what readers may be using. */
    public CycleManager cycles() {
        return mechanisms.cycles();
    }

    /** The service that reads ahead for scans and queries. */
    public PrefetchService prefetch() {
        return mechanisms.prefetch();
    }

    /** The cache of compiled definitions. */
    public MetaObjectRegistry registry() {
        return mechanisms.registry();
    }

    /** Does what registering the service does in a container. */
    public Coppice add(QueryFunction function) {
        engine.add(function);
        return this;
    }

    /** Does what registering the service does in a container. */
    public Coppice add(MetaLoader<?> loader) {
        mechanisms.registry().add(loader);
        return this;
    }

    /**
     * Changes a setting as {@code coppice:config} does, until this is closed.
     *
     * @throws IllegalArgumentException if there is no such setting that can change, or the value is invalid
     */
    public Coppice set(String key, String value) {
        if (key.equals(QUERY_TIMEOUT)) {
            engine.setTimeLimit(SettingValues.duration(key, value));
        } else if (key.equals("store.readOnly")) {
            throw noSuchSetting(key, "changed");
        } else if (!mechanisms.set(key, value)) {
            configureStore(storeKey(key, "changed"), value);
        }
        return this;
    }

    /** Rolls back open transactions, makes everything durable, and ends all threads. Closing again does nothing. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        try (mechanisms) {
            try (store) {
                store.prepareToClose();
                engine.close();
            } finally {
                backend.release().run();
            }
        }
    }

    private void configureStore(String key, String value) {
        mutex.lock();
        try {
            Map<String, String> next = new HashMap<>(storeSettings);
            next.put(key, value);
            store.configure(StoreSettings.parse(next));
            storeSettings = next;
        } finally {
            mutex.unlock();
        }
    }

    /** Returns a key of the store's settings without its {@code store.}. */
    private static String storeKey(String key, String verb) {
        if (!StoreSettings.parse(Map.of()).describe().containsKey(key)) {
            throw noSuchSetting(key, verb);
        }
        return key.substring("store.".length());
    }

    private static IllegalArgumentException noSuchSetting(String key, String verb) {
        return new IllegalArgumentException("there is no setting '" + key + "' that can be " + verb + " here");
    }
}
