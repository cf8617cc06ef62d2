package dev.coppice.query.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.query.Queries;
import dev.coppice.query.QueryFunction;
import dev.coppice.store.Store;
import dev.coppice.support.SettingValues;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.osgi.annotation.bundle.Capability;
import org.osgi.annotation.bundle.Requirement;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Registers a {@link Queries} service for each store, with that store's name and ranking. */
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

    private record Running(QueryEngine engine, Deque<Runnable> undoing) {}

    private final BundleContext context;
    private final MetaObjectRegistry registry;
    private final PrefetchService prefetch;

    /** Guards the fields below. */
    private final ReentrantLock mutex = new ReentrantLock();

    private final Map<Store, Running> running = new HashMap<>();
    private final List<QueryFunction> functions = new ArrayList<>();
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
        exclusively(() -> {
            functions.add(function);
            running.values().forEach(each -> each.engine.add(function));
        });
    }

    void removeFunction(QueryFunction function) {
        exclusively(() -> {
            functions.remove(function);
            running.values().forEach(each -> each.engine.remove(function));
        });
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addStore(Store store, Map<String, Object> properties) {
        Object name = properties.getOrDefault("name", "default");
        QueryEngine engine = new QueryEngine(store, registry, prefetch, name.equals("default") ? "" : " of " + name);
        Deque<Runnable> undoing = new ArrayDeque<>();
        exclusively(() -> {
            running.put(store, new Running(engine, undoing));
            engine.setTimeLimit(timeLimit);
            functions.forEach(engine::add);
            engine.alsoFind(this::registeredFunctions);
            engine.loaders()
                    .forEach(loader ->
                            undoing.push(context.registerService(MetaLoader.class, loader, null)::unregister));
            undoing.push(engine::close);
            Map<String, Object> own = Map.of(
                    "name", name, Constants.SERVICE_RANKING, properties.getOrDefault(Constants.SERVICE_RANKING, 0));
            undoing.push(
                    context.registerService(Queries.class, engine.start(), FrameworkUtil.asDictionary(own))
                            ::unregister);
        });
    }

    void removeStore(Store store) {
        exclusively(() -> Optional.ofNullable(running.remove(store))
                .ifPresent(stopped -> stopped.undoing.forEach(Runnable::run)));
    }

    @Activate
    @Modified
    void configure(Config config) {
        SettingValues.applyOrWarn(
                "query",
                () -> exclusively(() -> {
                    timeLimit = SettingValues.duration("query.timeout", config.timeout());
                    running.values().forEach(each -> each.engine.setTimeLimit(timeLimit));
                }));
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

    private void exclusively(Runnable step) {
        mutex.lock();
        try {
            step.run();
        } finally {
            mutex.unlock();
        }
    }
}
