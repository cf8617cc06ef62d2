package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.query.Queries;
import dev.coppice.query.QueryFunction;
import dev.coppice.store.Change;
import dev.coppice.store.Registration;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The parts that all queries on one store share. It enforces the store's indexes and triggers while it is started. */
public final class QueryEngine implements AutoCloseable {
    static final String TRIGGER = "trigger";

    final Store store;
    final MetaObjectRegistry registry;
    final PrefetchService prefetch;
    final Loaders loaders;
    final IndexBuilder builder;
    final Activities activities = new Activities();
    volatile Duration timeLimit = Duration.ofSeconds(5);

    private final Map<Transaction, PendingChange> pending = new ConcurrentHashMap<>();
    private final List<Registration> registrations = new ArrayList<>();

    /** The qualifier is empty for the default store, and keeps the objects of any other apart in the registry. */
    public QueryEngine(Store store, MetaObjectRegistry registry, PrefetchService prefetch, String qualifier) {
        this.store = store;
        this.registry = registry;
        this.prefetch = prefetch;
        this.loaders = new Loaders(store, registry, qualifier);
        this.builder = new IndexBuilder(store, this::dropIndex);
    }

    /** The registry must have these before {@link #start}. */
    public List<MetaLoader<?>> loaders() {
        return loaders.all();
    }

    public Queries start() {
        registrations.add(store.intercept(TRIGGER, this::fire));
        registrations.add(store.intercept(Index.KIND, new IndexKeeper()));
        if (store.isShared()) {
            registrations.add(store.listen(
                    Catalog.DEFINITIONS, (commit, changes) -> changes.forEach(this::invalidateIfRedefined)));
        }
        builder.start();
        return new Session(this, null, null);
    }

    public void add(QueryFunction function) {
        loaders.add(function);
    }

    public void remove(QueryFunction function) {
        loaders.remove(function);
    }

    /** Has a name that is not known looked for among functions that are about to be added. */
    void alsoFind(Supplier<Stream<QueryFunction>> announced) {
        loaders.announced = announced;
    }

    public void setTimeLimit(Duration limit) {
        timeLimit = limit;
    }

    @Override
    public void close() {
        builder.close();
        registrations.forEach(Registration::close);
    }

    /** A transaction that is changing definitions sees its own. */
    Resolver resolver(@Nullable Transaction tx, Attachment user, String label) {
        return tx != null && isEditing(tx)
                ? new PrivateResolver(tx, loaders)
                : new SharedResolver(loaders, user.newLockHolder(label));
    }

    boolean isEditing(Transaction tx) {
        return pending.containsKey(tx);
    }

    Editor editor(Transaction tx, Attachment user) {
        PendingChange change = pending.get(tx);
        if (change == null) {
            change = new PendingChange(tx, user.newChange("transaction " + tx.id()), () -> pending.remove(tx));
            pending.put(tx, change);
            try {
                tx.enlist(change);
            } catch (RuntimeException ended) {
                pending.remove(tx);
                throw ended;
            }
        }
        return new Editor(tx, loaders, change);
    }

    /** The shared locks see to this first. The feed makes up for one that was lost with its connection. */
    private void invalidateIfRedefined(Change change) {
        if (!Catalog.idIn(change.before()).equals(Catalog.idIn(change.after()))) {
            registry.invalidate(loaders.nameOf(change.path().name()));
        }
    }

    private void dropIndex(String name, String id) {
        store.update(tx -> {
            if (new Catalog(tx)
                    .find(name)
                    .filter(entry -> entry.id().equals(id))
                    .isPresent()) {
                editor(tx, registry.attach("index builder")).drop(name, false);
            }
        });
        builder.tidySoon();
    }

    private void fire(Transaction tx, String name, Change change) {
        withRule(tx, name, compiled -> {
            if (compiled instanceof Compiled.Trigger trigger
                    && trigger.on().equals(change.path().parent())) {
                List<@Nullable Object> variables = Arrays.asList(
                        change.before(),
                        change.after(),
                        change.path().name(),
                        change.path().toString());
                activities.run(tx, timeLimit, run -> trigger.script().call(run, variables));
            }
        });
    }

    /** Does nothing if the definition has been dropped since the store looked at its rules. */
    private void withRule(Transaction tx, String name, Consumer<Compiled> use) {
        Attachment user = activities.enter(tx, registry.attach("writer"));
        try (Resolver resolver = resolver(tx, user, "a write")) {
            Compiled compiled;
            try {
                compiled = resolver.named(name);
            } catch (UnknownObjectException gone) {
                if (new Catalog(store).find(name).isPresent()) {
                    throw gone;
                }
                return;
            }
            use.accept(compiled);
        } finally {
            activities.leave(tx);
        }
    }

    private final class IndexKeeper implements RuleInterceptor {
        @Override
        public boolean runsFirst() {
            return true;
        }

        @Override
        public void afterWrite(Transaction tx, String rule, Change change) {
            catchUp(tx, rule, List.of(change));
        }

        @Override
        public void catchUp(Transaction tx, String rule, List<Change> changes) {
            String name = Index.nameInRule(rule);
            withRule(tx, name, compiled -> {
                // A runtime that has lost its shared locks and does not know it yet may have an older index of the
                // name.
                Optional<Index> current =
                        compiled instanceof Index cached && cached.rule().equals(rule)
                                ? Optional.of(cached)
                                : new Catalog(store)
                                        .find(name)
                                        .flatMap(Catalog.Entry::asIndex)
                                        .filter(index -> index.rule().equals(rule));
                current.ifPresent(index -> index.update(tx, changes));
            });
        }

        @Override
        public void check(Transaction snapshot, String rule, Consumer<String> problems) {
            new Catalog(snapshot)
                    .readyIndexes().stream()
                            .filter(index -> index.rule().equals(rule))
                            .forEach(index -> index.check(snapshot, problems));
        }
    }
}
