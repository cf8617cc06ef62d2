package dev.coppice.query.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.query.Queries;
import dev.coppice.query.QueryFunction;
import dev.coppice.query.internal.compile.JavaFunctions;
import dev.coppice.store.Store;
import dev.coppice.support.ComponentSettings;
import dev.coppice.support.SettingValues;
import dev.coppice.support.osgi.StoreServices;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.osgi.annotation.bundle.Capability;
import org.osgi.annotation.bundle.Requirement;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Registers a {@link Queries} service for each store, under that store's name. */
@Component(
        service = {},
        configurationPid = "dev.coppice.query")
@Designate(ocd = QueryComponent.Config.class)
@Capability(
        namespace = "osgi.service",
        attribute = "objectClass:List<String>=\"dev.coppice.query.Queries\"",
        uses = Queries.class,
        effective = "active")
@Requirement(namespace = "osgi.service", filter = "(objectClass=dev.coppice.store.Store)", effective = "active")
public final class QueryComponent {
    @ObjectClassDefinition(name = "Coppice queries")
    @interface Config {
        @AttributeDefinition(description = "How long one call, one trigger or one row's filter may run")
        String timeout() default "5s";
    }

    /** A started engine, and the steps that stop it, in order. */
    private record Running(QueryEngine engine, Deque<Runnable> teardown) {}

    private final BundleContext context;
    private final MetaObjectRegistry registry;
    private final PrefetchService prefetch;

    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final Map<Store, Running> running = new HashMap<>();

    @GuardedBy("mutex")
    private final List<QueryFunction> functions = new ArrayList<>();

    @GuardedBy("mutex")
    private Duration timeLimit = Duration.ofSeconds(5);

    @Activate
    public QueryComponent(
            BundleContext context, @Reference MetaObjectRegistry registry, @Reference PrefetchService prefetch) {
        this.context = context;
        this.registry = registry;
        this.prefetch = prefetch;
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addFunction(QueryFunction function) {
        mutex.lock();
        try {
            functions.add(function);
            running.values().forEach(each -> each.engine.add(function));
        } finally {
            mutex.unlock();
        }
    }

    void removeFunction(QueryFunction function) {
        mutex.lock();
        try {
            functions.remove(function);
            running.values().forEach(each -> each.engine.remove(function));
        } finally {
            mutex.unlock();
        }
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC, target = "(name=*)")
    void addStore(Store store, Map<String, Object> properties) {
        String name = String.valueOf(properties.get(StoreServices.NAME));
        String qualifier = name.equals(StoreServices.DEFAULT_NAME) ? "" : " of " + name;
        QueryEngine engine =
                new QueryEngine(store, registry, prefetch, qualifier, new JavaFunctions(this::registeredFunctions));
        Deque<Runnable> teardown = new ArrayDeque<>();
        mutex.lock();
        try {
            running.put(store, new Running(engine, teardown));
            engine.setTimeLimit(timeLimit);
            functions.forEach(engine::add);
            for (MetaLoader<?> loader : engine.loaders()) {
                teardown.push(context.registerService(MetaLoader.class, loader, null)::unregister);
            }
            teardown.push(engine::close);
            teardown.push(StoreServices.register(context, Queries.class, engine.start(), name));
        } finally {
            mutex.unlock();
        }
    }

    void removeStore(Store store) {
        mutex.lock();
        try {
            Running stopped = running.remove(store);
            if (stopped != null) {
                stopped.teardown.forEach(Runnable::run);
            }
        } finally {
            mutex.unlock();
        }
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        ComponentSettings settings = new ComponentSettings("query", Config.class, properties);
        settings.apply("timeout", (key, text) -> setTimeLimit(SettingValues.duration(key, text)));
    }

    private void setTimeLimit(Duration limit) {
        mutex.lock();
        try {
            timeLimit = limit;
            running.values().forEach(each -> each.engine.setTimeLimit(limit));
        } finally {
            mutex.unlock();
        }
    }

    private Stream<QueryFunction> registeredFunctions() {
        try {
            return context.getServiceReferences(QueryFunction.class, null).stream()
                    .map(context::getService)
                    .filter(Objects::nonNull);
        } catch (InvalidSyntaxException impossible) {
            throw new AssertionError(impossible);
        }
    }
}
