package dev.coppice.embed;

import dev.coppice.cycle.CycleStrategy;
import dev.coppice.disk.internal.DiskProvider;
import dev.coppice.lock.LockStrategy;
import dev.coppice.metadata.MetaStrategy;
import dev.coppice.prefetch.PrefetchStrategy;
import dev.coppice.query.QueryFunction;
import dev.coppice.storage.Compression;
import dev.coppice.storage.Durability;
import dev.coppice.storage.StorageProvider;
import dev.coppice.storage.internal.MemoryProvider;
import dev.coppice.store.Isolation;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.StoreOrigin;
import dev.coppice.support.SettingValues;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * Collects options, and opens a store with them. One thread may use it at a time, and it may open several stores.
 *
 * <pre>{@code
 * Coppice coppice = Coppice.builder().durability(Durability.WRITE).cacheBytes(64 << 20).open(folder);
 * }</pre>
 *
 * <p>Each option stands for a setting, and the last one given counts. A method that opens throws
 * {@link IllegalArgumentException} for an unknown key or an invalid value, before it touches the storage. If it throws, it
 * leaves nothing open.
 */
public final class CoppiceBuilder {
    private static final List<String> CLUSTER_KEYS =
            List.of("user", "password", "schema", "timeout", "lease", "connections");

    private final Map<String, String> settings = new LinkedHashMap<>();
    private final List<Consumer<MechanismSet>> strategies = new ArrayList<>();
    private final List<QueryFunction> functions = new ArrayList<>();
    private String name = StoreOrigin.DEFAULT_NAME;

    CoppiceBuilder() {}

    /**
     * Names the store, as a container's named store is. Runtimes that share a store on PostgreSQL must give it the same name.
     *
     * @throws IllegalArgumentException unless it is made of ASCII letters, digits, hyphens and underscores
     */
    public CoppiceBuilder name(String storeName) {
        if (!storeName.matches("[A-Za-z0-9_-]+")) {
            throw new IllegalArgumentException(
                    "a store cannot be named '" + storeName + "': use ASCII letters, digits, hyphens and underscores");
        }
        name = storeName;
        return this;
    }

    /** Sets {@code store.readOnly}: the store must exist, is opened without a change, and refuses writes. */
    public CoppiceBuilder readOnly() {
        return set("store.readOnly", "true");
    }

    /** Sets {@code store.isolation}, the level of the transactions that are begun without one. */
    public CoppiceBuilder isolation(Isolation isolation) {
        return set("store.isolation", isolation.name());
    }

    /** Sets {@code store.durability}, which is {@link Durability#SYNC} otherwise. */
    public CoppiceBuilder durability(Durability durability) {
        return set("store.durability", durability.name().toLowerCase(Locale.ROOT));
    }

    /** Sets {@code store.compression}, which is {@link Compression#LZ4} otherwise. */
    public CoppiceBuilder compression(Compression compression) {
        return set("store.compression", compression.name().toLowerCase(Locale.ROOT));
    }

    /** Sets {@code store.cache.heap}, the size of the node cache. */
    public CoppiceBuilder cacheBytes(long bytes) {
        return set("store.cache.heap", Long.toString(bytes));
    }

    /** Sets {@code store.cache.offHeap}, the size of a second tier of the cache. */
    public CoppiceBuilder offHeapCacheBytes(long bytes) {
        return set("store.cache.offHeap", Long.toString(bytes));
    }

    /** Sets {@code lock.timeout}, in whole milliseconds: how long a writer waits for another. */
    public CoppiceBuilder lockTimeout(Duration timeout) {
        return set("lock.timeout", SettingValues.formatDuration(timeout));
    }

    /** Sets {@code query.timeout}, in whole milliseconds: how long one script may run. */
    public CoppiceBuilder queryTimeout(Duration timeout) {
        return set("query.timeout", SettingValues.formatDuration(timeout));
    }

    /**
     * Sets any setting by its key, such as {@code lock.strategy} or {@code cluster.password}. The method that opens stands for
     * {@code store.storage}, {@code store.folder} and {@code cluster.url}.
     */
    public CoppiceBuilder set(String key, String value) {
        settings.put(Objects.requireNonNull(key, "key"), Objects.requireNonNull(value, "value"));
        return this;
    }

    /** Offers a strategy, which the setting {@code lock.strategy} can then select, at the start or later. */
    public CoppiceBuilder add(LockStrategy strategy) {
        strategies.add(mechanisms -> mechanisms.locks().strategies().offer(strategy));
        return this;
    }

    /** Offers a strategy for the setting {@code cycle.strategy}. */
    public CoppiceBuilder add(CycleStrategy strategy) {
        strategies.add(mechanisms -> mechanisms.cycles().strategies().offer(strategy));
        return this;
    }

    /** Offers a strategy for the setting {@code prefetch.strategy}. */
    public CoppiceBuilder add(PrefetchStrategy strategy) {
        strategies.add(mechanisms -> mechanisms.prefetch().strategies().offer(strategy));
        return this;
    }

    /** Offers a strategy for the setting {@code metadata.strategy}. */
    public CoppiceBuilder add(MetaStrategy strategy) {
        strategies.add(mechanisms -> mechanisms.registry().strategies().offer(strategy));
        return this;
    }

    /** Adds a function that is there before any stored trigger can run. */
    public CoppiceBuilder add(QueryFunction function) {
        functions.add(function);
        return this;
    }

    /**
     * Opens the store in a folder, and creates it if there is none.
     *
     * @throws StorageException if the folder is in use, damaged, or of a newer format
     */
    public Coppice open(Path folder) {
        return open(new DiskProvider(), folder);
    }

    /**
     * Opens the store in another kind of storage.
     *
     * @param folder is passed to the provider
     * @throws StorageException if the provider cannot open it
     */
    public Coppice open(StorageProvider provider, Path folder) {
        return open(settings, mechanisms -> new Backend(provider, folder.toAbsolutePath()));
    }

    /** Opens an empty store that lasts until it is closed. */
    public Coppice openInMemory() {
        return open(settings, mechanisms -> new Backend(new MemoryProvider(), Backend.NO_FOLDER));
    }

    /**
     * Opens the store in the PostgreSQL database at a JDBC URL, which other runtimes may share, and creates it if there is none.
     *
     * @throws IllegalStateException if {@code coppice-cluster} is not on the class path
     * @throws StorageException if the database cannot be reached or used
     */
    public Coppice openPostgres(String url) {
        return openPostgres(Objects.requireNonNull(url, "url"), null);
    }

    /**
     * Opens the store in the PostgreSQL database behind a data source, which it does not close, and creates it if there is none.
     *
     * @throws IllegalStateException if {@code coppice-cluster} is not on the class path
     * @throws StorageException if the database cannot be reached or used
     */
    public Coppice openPostgres(DataSource source) {
        return openPostgres("", Objects.requireNonNull(source, "source"));
    }

    private Coppice openPostgres(String url, @Nullable DataSource source) {
        Map<String, String> ofCluster = new HashMap<>(Map.of("url", url));
        Map<String, String> others = new LinkedHashMap<>(settings);
        CLUSTER_KEYS.forEach(key -> ofCluster.compute(key, (same, absent) -> others.remove("cluster." + key)));
        return open(others, mechanisms -> {
            try {
                return PostgresBackend.create(ofCluster, source, mechanisms);
            } catch (NoClassDefFoundError missing) {
                throw new IllegalStateException(
                        "a store on PostgreSQL needs the dependency dev.coppice:coppice-cluster", missing);
            }
        });
    }

    private Coppice open(Map<String, String> values, Function<MechanismSet, Backend> backends) {
        MechanismSet mechanisms = MechanismSet.start();
        Runnable release = () -> {};
        try {
            strategies.forEach(offer -> offer.accept(mechanisms));
            Backend backend = backends.apply(mechanisms);
            release = backend.release();
            return new Coppice(name, values, functions, mechanisms, backend);
        } catch (RuntimeException | Error failure) {
            try (mechanisms) {
                release.run();
            } catch (RuntimeException alsoFailed) {
                failure.addSuppressed(alsoFailed);
            }
            throw failure;
        }
    }
}
