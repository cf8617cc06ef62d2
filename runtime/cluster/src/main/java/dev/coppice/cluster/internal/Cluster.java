package dev.coppice.cluster.internal;

import dev.coppice.cluster.internal.database.Channel;
import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.SqlStates;
import dev.coppice.cluster.internal.locks.MetaLockRouter;
import dev.coppice.cluster.internal.locks.PostgresLocks;
import dev.coppice.cluster.internal.locks.PostgresMetaLocks;
import dev.coppice.cluster.internal.storage.PostgresStorage;
import dev.coppice.lock.LockStrategy;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContext;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.StorageException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** One runtime's part in a cluster: the storage and the lock strategy {@code postgres}, and the locks on definitions. */
public final class Cluster implements AutoCloseable {
    static final String STORAGE_NAME = "postgres";

    private static final System.Logger LOG = System.getLogger(Cluster.class.getName());

    /** The heartbeat, checkpoints and announcements take up to three, which must leave one for reads. */
    private static final int SMALLEST_STORE_POOL = 4;

    private final ClusterSettings settings;
    private final @Nullable DataSource supplied;
    private final String runtimeName = String.format(
            "runtime %06x (process %d)",
            ThreadLocalRandom.current().nextInt(1 << 24),
            ProcessHandle.current().pid());
    private final Database lockDatabase;
    private final LockStrategy locks;
    private final StorageProvider provider = new Provider();
    private final MetaLockRouter metaLocks = new MetaLockRouter();
    private final Runnable unshare;

    /** The name of the store that is open at each place. */
    private final Map<String, String> storesByPlace = new ConcurrentHashMap<>();

    /**
     * Connects to nothing yet.
     *
     * @param settings by their keys without {@code cluster.}
     * @param supplied is used where the settings give no URL
     * @param share hands the metadata locks to the registry, and returns the step that takes them back
     * @throws IllegalArgumentException if a setting is invalid, or there is neither a URL nor a data source
     */
    public Cluster(
            Map<String, String> settings, @Nullable DataSource supplied, Function<SharedMetaLocks, Runnable> share) {
        this.settings = ClusterSettings.parse(settings);
        this.supplied = supplied;
        this.lockDatabase = new Database(this.settings, supplied, this.settings.connections());
        this.locks = new PostgresLocks(lockDatabase, runtimeName);
        this.unshare = share.apply(metaLocks);
    }

    /** Opens each store where its own {@code cluster.*} settings say, or else where the cluster's do. */
    public StorageProvider provider() {
        return provider;
    }

    /** Takes its locks in the cluster's own database, whichever store they are for. */
    public LockStrategy locks() {
        return locks;
    }

    /** How other runtimes see this one in errors. */
    public String runtimeName() {
        return runtimeName;
    }

    /** Close the stores first. */
    @Override
    public void close() {
        try (lockDatabase) {
            unshare.run();
        }
    }

    private Storage open(String store, Map<String, String> storeSettings, boolean readOnly) {
        ClusterSettings own;
        Database database;
        try {
            own = settings.overriddenBy(storeSettings);
            database = new Database(own, supplied, Math.max(SMALLEST_STORE_POOL, own.connections() / 2));
        } catch (IllegalArgumentException invalid) {
            throw new StorageException(String.valueOf(invalid.getMessage()), invalid);
        }
        if (own.namesSchemaOnlyInUrl()) {
            LOG.log(
                    System.Logger.Level.WARNING,
                    "currentSchema in cluster.url does not choose the store: its data is in " + own
                            + ", and is shared with every application that uses that schema; set cluster.schema to "
                            + own.schema() + " to stay there, or to another name for a separate store");
        }
        String place = own.toString();
        String occupant = storesByPlace.putIfAbsent(place, store);
        if (occupant != null) {
            database.close();
            throw new StorageException("the store '" + occupant + "' already uses " + place + "; give the store '"
                    + store + "' a cluster.schema or a cluster.url of its own");
        }
        Channel channel = new Channel(database);
        PostgresMetaLocks definitionLocks = new PostgresMetaLocks(database, channel, runtimeName, metaLocks.notices());
        Runnable release = () -> {
            metaLocks.remove(store, definitionLocks);
            channel.close();
            definitionLocks.close();
            storesByPlace.remove(place);
        };
        try {
            Storage storage = new PostgresStorage(database, channel, readOnly, release);
            channel.start();
            metaLocks.add(store, definitionLocks);
            return storage;
        } catch (RuntimeException failure) {
            release.run();
            database.close();
            throw failure;
        }
    }

    private final class Provider implements StorageProvider {
        @Override
        public String name() {
            return STORAGE_NAME;
        }

        @Override
        public Storage open(Path folder) {
            return Cluster.this.open("default", Map.of(), false);
        }

        @Override
        public Storage open(StorageContext context) {
            return Cluster.this.open(context.name(), context.settings(), context.readOnly());
        }

        @Override
        public boolean mayOpenLater(RuntimeException failure) {
            return failure.getCause() instanceof SQLException cause
                    && (SqlStates.mayPass(cause) || SqlStates.TOO_MANY_CONNECTIONS.equals(cause.getSQLState()));
        }
    }
}
