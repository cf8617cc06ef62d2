package dev.coppice.store.internal.component;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.support.Chore;
import dev.coppice.support.ComponentSettings;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.support.osgi.StoreServices;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.bundle.Capability;
import org.osgi.annotation.bundle.Requirement;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.Designate;

/**
 * Keeps the default store open for as long as its configuration allows it and its storage's provider is there. It registers
 * the service by hand, because the provider is chosen by a setting, and a store that cannot open must not be advertised.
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

    /** The framework property that keeps the default store shut until it has a configuration. */
    private static final String AWAIT_CONFIGURATION = "dev.coppice.awaitConfiguration";

    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(2);

    private final BundleContext context;
    private final Mechanisms mechanisms;

    /** Held while the store opens or closes. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final List<StorageProvider> providers = new ArrayList<>();

    /** Null before activation and after deactivation. */
    @GuardedBy("mutex")
    private @Nullable StoreConfiguration wanted;

    @GuardedBy("mutex")
    private boolean awaitsConfiguration;

    @GuardedBy("mutex")
    private @Nullable RunningStore running;

    @GuardedBy("mutex")
    private @Nullable ServiceRegistration<?> problemsService;

    /** Whether the last attempt to open failed for a reason that may pass. */
    @GuardedBy("mutex")
    private boolean mayOpenLater;

    /** Started at the first such failure. */
    @GuardedBy("mutex")
    private @Nullable Chore retries;

    /** Volatile, so that a health check need not wait for the mutex while the store opens. The list is never changed. */
    private volatile List<String> problems = List.of();

    @Activate
    public StoreComponent(
            BundleContext context,
            @Reference LockManager locks,
            @Reference CycleManager cycles,
            @Reference PrefetchService prefetch) {
        this.context = context;
        this.mechanisms = new Mechanisms(locks, cycles, prefetch);
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addProvider(StorageProvider provider) {
        mutex.lock();
        try {
            providers.add(provider);
            if (wanted != null && isShutOn(provider)) {
                open(wanted);
            }
        } finally {
            mutex.unlock();
        }
    }

    void removeProvider(StorageProvider provider) {
        mutex.lock();
        try {
            providers.remove(provider);
            if (wanted != null && running != null && running.uses(provider)) {
                close();
                open(wanted);
            } else if (wanted != null && isShutOn(provider)) {
                // Why that provider failed is no longer the reason.
                open(wanted);
            }
        } finally {
            mutex.unlock();
        }
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        ComponentSettings settings = new ComponentSettings("store", metatype(), properties);
        mutex.lock();
        try {
            StoreConfiguration next = StoreConfiguration.read(settings, wanted == null ? Map.of() : wanted.values());
            wanted = next;
            awaitsConfiguration =
                    settings.pid().isEmpty() && Boolean.parseBoolean(context.getProperty(AWAIT_CONFIGURATION));
            if (running == null) {
                open(next);
            } else {
                running.configure(next);
                report(running.name(), Level.WARNING, running.warnings(next), null);
            }
        } finally {
            mutex.unlock();
        }
    }

    @Deactivate
    void deactivate() {
        mutex.lock();
        try {
            if (retries != null) {
                retries.close();
            }
            wanted = null;
            if (problemsService != null) {
                problemsService.unregister();
                problemsService = null;
            }
            close();
        } finally {
            mutex.unlock();
        }
    }

    /** The interface that lists this component's properties. */
    Class<? extends StoreConfig> metatype() {
        return StoreConfig.class;
    }

    /** Says whether the store is not open, and is meant to be on this kind of storage. */
    @GuardedBy("mutex")
    private boolean isShutOn(StorageProvider provider) {
        return wanted != null
                && running == null
                && wanted.errors().isEmpty()
                && wanted.place().storage().equals(provider.name());
    }

    @GuardedBy("mutex")
    private void open(StoreConfiguration configuration) {
        String name = configuration.name();
        mayOpenLater = false;
        if (!configuration.errors().isEmpty()) {
            report(name, Level.ERROR, List.of("cannot open: " + String.join("; ", configuration.errors())), null);
            return;
        }
        String storage = configuration.place().storage();
        Optional<StorageProvider> provider =
                providers.stream().filter(each -> each.name().equals(storage)).findFirst();
        if (awaitsConfiguration || provider.isEmpty()) {
            String awaited = awaitsConfiguration ? "its configuration" : "a storage named '" + storage + "'";
            report(name, Level.INFO, List.of("waits for " + awaited), null);
            return;
        }
        try {
            running = RunningStore.open(context, provider.get(), mechanisms, configuration);
            report(name, Level.WARNING, running.warnings(configuration), null);
        } catch (RuntimeException | LinkageError failure) {
            String cause = failure instanceof StoreException ? failure.getMessage() : failure.toString();
            report(name, Level.ERROR, List.of("cannot open: " + cause), failure);
            mayOpenLater = failure instanceof RuntimeException refusal
                    && provider.get().mayOpenLater(refusal);
            if (mayOpenLater && retries == null) {
                retries = new Chore("coppice-store-opener", RETRY_INTERVAL, this::retry);
                retries.start();
            }
        }
    }

    /** It never waits for the mutex, whose holder may be waiting for this thread to end. */
    private void retry() {
        if (!mutex.tryLock()) {
            return;
        }
        try {
            if (wanted != null && mayOpenLater) {
                open(wanted);
            }
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void close() {
        RunningStore closing = running;
        running = null;
        if (closing != null) {
            closing.close();
        }
    }

    /** Replaces what the health check says of the store, and logs the problems that are new. */
    @GuardedBy("mutex")
    private void report(String name, Level level, List<String> predicates, @Nullable Throwable cause) {
        List<String> before = problems;
        problems = predicates.stream()
                .map(predicate -> "the store '" + name + "' " + predicate)
                .toList();
        problems.stream()
                .filter(problem -> !before.contains(problem))
                .forEach(problem -> LOG.log(level, problem, cause));

        if (problemsService != null
                && !name.equals(problemsService.getReference().getProperty(StoreServices.PROBLEMS_OF))) {
            problemsService.unregister();
            problemsService = null;
        }
        if (problemsService == null) {
            Supplier<List<String>> supplier = () -> problems;
            problemsService = context.registerService(
                    Supplier.class, supplier, Dictionaries.of(Map.of(StoreServices.PROBLEMS_OF, name)));
        }
    }
}
