package dev.coppice.cluster.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.OPTIONAL;
import static org.osgi.service.component.annotations.ReferencePolicyOption.GREEDY;

import dev.coppice.lock.LockStrategy;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.StorageException;
import dev.coppice.support.SettingValues;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Offers the storage and the lock strategy {@code postgres}, once it knows of a database. */
@Component(
        service = {},
        configurationPid = "dev.coppice.cluster")
@Designate(ocd = ClusterComponent.Config.class)
public final class ClusterComponent {
    private static final System.Logger LOG = System.getLogger(ClusterComponent.class.getName());

    @ObjectClassDefinition(name = "Coppice cluster", description = "Read at the start.")
    @interface Config {
        @AttributeDefinition(
                description = "A JDBC URL. Without one, a DataSource service with coppice.cluster=true is used.")
        String url() default "";

        String user() default "";

        @AttributeDefinition(type = org.osgi.service.metatype.annotations.AttributeType.PASSWORD)
        String password() default "";

        @AttributeDefinition(description = "How long to wait for a connection or an answer")
        String timeout() default "10s";

        @AttributeDefinition(description = "How long a silent runtime keeps its locks and its old versions")
        String lease() default "30s";

        @AttributeDefinition(description = "The size of each of two pools: for reads and commits, and for lock owners")
        String connections() default "16";
    }

    private final BundleContext context;
    private final @Nullable DataSource supplied;
    private final Deque<Runnable> undoing = new ArrayDeque<>();

    @Activate
    public ClusterComponent(
            BundleContext context,
            @Reference(target = "(coppice.cluster=true)", cardinality = OPTIONAL, policyOption = GREEDY) @Nullable
                    DataSource supplied) {
        this.context = context;
        this.supplied = supplied;
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        if (!undoing.isEmpty()) {
            LOG.log(System.Logger.Level.INFO, "the cluster settings take effect when the bundle is next started");
            return;
        }
        SettingValues.applyOrWarn("cluster", () -> {
            ClusterSettings settings = ClusterSettings.parse(SettingValues.asText(properties));
            if (!settings.url().isEmpty() || supplied != null) {
                Database database = new Database(settings, settings.url().isEmpty() ? supplied : null);
                undoing.push(database::close);
                undoing.push(
                        context.registerService(LockStrategy.class, new PostgresLocks(database), null)::unregister);
                undoing.push(context.registerService(StorageProvider.class, new Provider(database), null)::unregister);
            }
        });
    }

    @Deactivate
    void deactivate() {
        undoing.forEach(Runnable::run);
    }

    private final class Provider implements StorageProvider {
        private final Database database;
        private final AtomicBoolean inUse = new AtomicBoolean();

        Provider(Database database) {
            this.database = database;
        }

        @Override
        public String name() {
            return "postgres";
        }

        @Override
        public Storage open(Path folder) {
            if (inUse.getAndSet(true)) {
                throw new StorageException("another store of this container uses " + database.settings.place());
            }
            Deque<Runnable> closing = new ConcurrentLinkedDeque<>(List.of(() -> inUse.set(false)));
            try {
                Storage storage = new PostgresStorage(database, () -> closing.forEach(Runnable::run));
                PostgresMetaLocks locks = new PostgresMetaLocks(database);
                closing.push(locks::close);
                closing.push(context.registerService(SharedMetaLocks.class, locks, null)::unregister);
                return storage;
            } catch (RuntimeException failure) {
                closing.forEach(Runnable::run);
                throw failure;
            }
        }
    }
}
