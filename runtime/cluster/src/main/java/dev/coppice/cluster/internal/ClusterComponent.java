package dev.coppice.cluster.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.OPTIONAL;
import static org.osgi.service.component.annotations.ReferencePolicyOption.GREEDY;

import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.lock.LockStrategy;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.StorageException;
import dev.coppice.support.ComponentSettings;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceRegistration;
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

        @AttributeDefinition(description = "The schema of the store, which is coppice unless this names another")
        String schema() default "";

        @AttributeDefinition(description = "How long to wait for a connection or an answer")
        String timeout() default "10s";

        @AttributeDefinition(description = "How long a silent runtime keeps its locks and its old versions")
        String lease() default "30s";

        @AttributeDefinition(
                description = "The most owners of locks in the database; each store's pool is half as large")
        String connections() default "16";
    }

    private final BundleContext context;
    private final @Nullable DataSource supplied;

    /** Empty until there is a database. Declarative Services makes one call at a time. */
    private final Deque<Runnable> teardown = new ArrayDeque<>();

    private @Nullable ServiceRegistration<StorageProvider> refusal;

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
        if (!teardown.isEmpty()) {
            LOG.log(System.Logger.Level.INFO, "the cluster settings take effect when the bundle is next started");
            return;
        }
        withdrawRefusal();
        try {
            Map<String, String> settings = read(new ComponentSettings("cluster", Config.class, properties));
            if (!ClusterSettings.parse(settings).url().isEmpty() || supplied != null) {
                Cluster cluster = new Cluster(
                        settings,
                        supplied,
                        locks -> context.registerService(SharedMetaLocks.class, locks, null)::unregister);
                teardown.push(cluster::close);
                teardown.push(context.registerService(LockStrategy.class, cluster.locks(), null)::unregister);
                teardown.push(context.registerService(StorageProvider.class, cluster.provider(), null)::unregister);
            }
        } catch (IllegalArgumentException invalid) {
            LOG.log(System.Logger.Level.WARNING, invalid.getMessage() + "; no store is opened on postgres");
            refusal = context.registerService(
                    StorageProvider.class, new Refusal(String.valueOf(invalid.getMessage())), null);
        }
    }

    /** A bad value that only tunes is reported and left at its default. One that says where the data is, is not. */
    private static Map<String, String> read(ComponentSettings given) {
        Map<String, String> settings = new HashMap<>();
        for (String name : List.of("url", "user", "password", "schema")) {
            settings.put(name, given.get(name));
        }
        for (String name : List.of("timeout", "lease", "connections")) {
            given.apply(name, (key, text) -> {
                ClusterSettings unused = ClusterSettings.parse(Map.of(name, text));
                settings.put(name, text);
            });
        }
        return settings;
    }

    @Deactivate
    void deactivate() {
        withdrawRefusal();
        teardown.forEach(Runnable::run);
    }

    private void withdrawRefusal() {
        if (refusal != null) {
            refusal.unregister();
            refusal = null;
        }
    }

    /** Stands in while the settings are invalid, so that a store says why it is shut, and does not merely wait. */
    private record Refusal(String reason) implements StorageProvider {
        @Override
        public String name() {
            return Cluster.STORAGE_NAME;
        }

        @Override
        public Storage open(Path folder) {
            throw new StorageException(reason);
        }
    }
}
