package dev.coppice.query.internal;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.query.Queries;
import dev.coppice.query.QueryFunction;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.compile.JavaFunctions;
import dev.coppice.query.internal.compile.Loaders;
import dev.coppice.query.internal.compile.Resolver;
import dev.coppice.query.internal.edit.ActiveScripts;
import dev.coppice.query.internal.edit.Editor;
import dev.coppice.query.internal.edit.Edits;
import dev.coppice.query.internal.edit.Triggers;
import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.Indexes;
import dev.coppice.query.internal.plan.Planner;
import dev.coppice.store.Change;
import dev.coppice.store.Registration;
import dev.coppice.store.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Wires the parts of the query service for one store. It enforces the store's indexes and triggers while it is started. */
public final class QueryEngine implements AutoCloseable {
    private final Store store;
    private final MetaObjectRegistry registry;
    private final JavaFunctions javaFunctions;
    private final Indexes indexes;
    private final Loaders loaders;
    private final Triggers triggers;
    private final Session.Parts parts;
    private final List<Registration> registrations = new ArrayList<>();

    /** A setting, which relies only on the visibility of a volatile write. */
    private volatile Duration timeLimit = Duration.ofSeconds(5);

    /** The qualifier is empty for the default store, and keeps the objects of any other apart in the registry. */
    public QueryEngine(Store store, MetaObjectRegistry registry, PrefetchService prefetch, String qualifier) {
        this(store, registry, prefetch, qualifier, new JavaFunctions(Stream::empty));
    }

    QueryEngine(
            Store store,
            MetaObjectRegistry registry,
            PrefetchService prefetch,
            String qualifier,
            JavaFunctions javaFunctions) {
        this.store = store;
        this.registry = registry;
        this.javaFunctions = javaFunctions;
        this.indexes = new Indexes(store, this::drop);
        Planner planner = new Planner(store, indexes, prefetch);
        this.loaders = new Loaders(store, javaFunctions, planner, qualifier);

        Supplier<Duration> limit = () -> timeLimit;
        Edits edits = new Edits(registry);
        Users users = new Users();
        ActiveScripts scripts = new ActiveScripts(limit);
        Resolver resolver = new Resolver(store, loaders, edits::isEditing);
        this.triggers = new Triggers(store, registry, loaders, edits, scripts);
        this.parts = new Session.Parts(
                registry,
                new QueryRunner(store, registry, resolver, planner, users, limit),
                new CallRunner(store, registry, resolver, users, scripts),
                new Definitions(
                        store,
                        registry,
                        indexes,
                        users,
                        (tx, user) -> new Editor(tx, user, edits, loaders, javaFunctions, indexes, triggers)),
                limit);
    }

    /** The registry must have these before {@link #start}. */
    public List<MetaLoader<?>> loaders() {
        return loaders.all();
    }

    public Queries start() {
        registrations.add(store.intercept(Triggers.RULE_KIND, triggers));
        if (store.isShared()) {
            registrations.add(
                    store.listen(Catalog.DEFINITIONS, (commit, changes) -> changes.forEach(this::onDefinitionWritten)));
        }
        indexes.start();
        return new Session(parts, Caller.ANONYMOUS);
    }

    public void add(QueryFunction function) {
        javaFunctions.add(function);
        registry.invalidate(loaders.nameOf(function.name()));
    }

    public void remove(QueryFunction function) {
        javaFunctions.remove(function);
        registry.invalidate(loaders.nameOf(function.name()));
    }

    public void setTimeLimit(Duration limit) {
        timeLimit = limit;
    }

    /** Closing the first interceptor lets the store's listeners finish, while their writes still meet every rule. */
    @Override
    public void close() {
        registrations.forEach(Registration::close);
        indexes.close();
    }

    /** The shared locks invalidate a changed definition first. This makes up for one that was lost with its connection. */
    private void onDefinitionWritten(Change change) {
        if (!Catalog.idIn(change.before()).equals(Catalog.idIn(change.after()))) {
            registry.invalidate(loaders.nameOf(change.path().name()));
            indexes.definitionsChanged();
        }
    }

    private void drop(Index index) {
        parts.definitions().drop(index);
    }
}
