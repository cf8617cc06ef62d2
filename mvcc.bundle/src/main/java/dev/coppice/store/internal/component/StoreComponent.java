package dev.coppice.store.internal.component;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreOrigin;
import dev.coppice.store.internal.StoreSettings;
import dev.coppice.support.SettingValues;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.bundle.Capability;
import org.osgi.annotation.bundle.Requirement;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;
import org.osgi.framework.SynchronousBundleListener;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.Designate;

/**
 * Registers the store for as long as its storage's provider is there. It does so by hand, because the provider is
 * chosen by a setting, and a store that cannot open must not be advertised.
 */
@Component(
        service = {},
        configurationPid = "dev.coppice.store")
@Designate(ocd = StoreConfig.class)
@Capability(
        namespace = "osgi.service",
        attribute = "objectClass:List<String>=\"dev.coppice.store.Store\"",
        uses = Store.class,
        effective = "active")
@Requirement(
        namespace = "osgi.service",
        filter = "(&(objectClass=dev.coppice.storage.StorageProvider)(storage=disk))",
        effective = "active")
public class StoreComponent {
    private static final System.Logger LOG = System.getLogger(StoreComponent.class.getName());

    static final String DEFAULT_NAME = StoreOrigin.DEFAULT_NAME;

    private record Wanted(String name, String storage, Path folder, StoreSettings settings) {}

    private record Running(
            StorageProvider provider, Path folder, MvccStore store, ServiceRegistration<Store> service) {}

    private final BundleContext context;
    private final Mechanisms mechanisms;
    private final SynchronousBundleListener frameworkWatcher = this::onBundleEvent;

    /** Guards the fields below, and is held while the store opens or closes. */
    private final ReentrantLock mutex = new ReentrantLock();

    private final List<StorageProvider> providers = new ArrayList<>();
    private @Nullable Wanted wanted;
    private @Nullable Running running;

    @Activate
    public StoreComponent(
            BundleContext context,
            @Reference LockManager locks,
            @Reference CycleManager cycles,
            @Reference PrefetchService prefetch) {
        this.context = context;
        this.mechanisms = new Mechanisms(locks, cycles, prefetch);
        context.addBundleListener(frameworkWatcher);
    }

    /** A framework stops the applications before the store, so their listeners must finish before it stops any bundle. */
    private void onBundleEvent(BundleEvent event) {
        if (event.getType() == BundleEvent.STOPPING && event.getBundle().getBundleId() == Constants.SYSTEM_BUNDLE_ID) {
            exclusively(() -> {
                if (running != null) {
                    running.store.prepareToClose();
                }
            });
        }
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addProvider(StorageProvider provider) {
        exclusively(() -> {
            providers.add(provider);
            if (wanted != null && wanted.storage.equals(provider.name())) {
                openIfPossible();
            }
        });
    }

    void removeProvider(StorageProvider provider) {
        exclusively(() -> {
            providers.remove(provider);
            if (running != null && running.provider.equals(provider)) {
                close();
                openIfPossible();
            }
        });
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        Map<String, String> values = SettingValues.asText(properties);
        exclusively(() -> {
            try {
                String name = nameIn(values);
                wanted = new Wanted(
                        name,
                        values.getOrDefault("storage", StoreConfig.DISK).strip(),
                        Path.of(values.getOrDefault(
                                        "folder",
                                        name.equals(DEFAULT_NAME)
                                                ? StoreConfig.FOLDER
                                                : StoreConfig.FOLDER + "s/" + name))
                                .toAbsolutePath(),
                        StoreSettings.parse(values));
                apply(wanted);
            } catch (IllegalArgumentException invalid) {
                String outcome = running == null ? "the store is not opened" : "the store settings stay as they were";
                LOG.log(running == null ? Level.ERROR : Level.WARNING, invalid.getMessage() + "; " + outcome);
            }
        });
    }

    @Deactivate
    void deactivate() {
        context.removeBundleListener(frameworkWatcher);
        exclusively(() -> {
            wanted = null;
            close();
        });
    }

    String nameIn(Map<String, String> values) {
        return DEFAULT_NAME;
    }

    private void apply(Wanted next) {
        if (running == null) {
            openIfPossible();
            return;
        }
        running.store.configure(next.settings);
        if (!running.provider.name().equals(next.storage) || !running.folder.equals(next.folder)) {
            LOG.log(Level.WARNING, "store.storage and store.folder take effect when the store is next started");
        }
    }

    private void openIfPossible() {
        Wanted next = wanted;
        if (running == null && next != null) {
            providers.stream()
                    .filter(provider -> provider.name().equals(next.storage))
                    .findFirst()
                    .ifPresentOrElse(
                            provider -> open(provider, next),
                            () -> LOG.log(Level.INFO, "the store waits for a storage named '" + next.storage + "'"));
        }
    }

    private void open(StorageProvider provider, Wanted next) {
        AutoCloseable opened = () -> {};
        try {
            MvccStore store = MvccStore.open(provider, next.name, next.folder, mechanisms, next.settings);
            opened = store;
            // The ranking gives the default store to those who ask for none by name.
            Map<String, Object> properties =
                    Map.of("name", next.name, Constants.SERVICE_RANKING, next.name.equals(DEFAULT_NAME) ? 1 : 0);
            running = new Running(
                    provider,
                    next.folder,
                    store,
                    context.registerService(Store.class, store, FrameworkUtil.asDictionary(properties)));
        } catch (RuntimeException | LinkageError failure) {
            try {
                opened.close();
            } catch (Exception alsoFailed) {
                failure.addSuppressed(alsoFailed);
            }
            String cause = failure instanceof StoreException ? failure.getMessage() : failure.toString();
            LOG.log(Level.ERROR, "cannot open the store: " + cause, failure);
        }
    }

    private void close() {
        Running closing = running;
        running = null;
        if (closing != null) {
            try (MvccStore store = closing.store) {
                // Unregistering stops the components that listen, and the queries that their writes need.
                store.prepareToClose();
                closing.service.unregister();
            }
        }
    }

    private void exclusively(Runnable step) {
        mutex.lock();
        try {
            step.run();
        } finally {
            mutex.unlock();
        }
    }
}
