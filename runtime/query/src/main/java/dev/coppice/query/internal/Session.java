package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.Row;
import dev.coppice.query.Statement;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The service, or a view of it that is bound to a user, a transaction or both. */
record Session(
        QueryEngine engine,
        @Nullable Attachment attachment,
        @Nullable Transaction transaction) implements Queries {
    private record Info(Definition definition, boolean isReady, List<String> uses, List<String> usedBy)
            implements DefinitionInfo {}

    @Override
    public Session in(Transaction tx) {
        return new Session(engine, attachment, Objects.requireNonNull(tx, "transaction"));
    }

    @Override
    public Session attach(String label) {
        return new Session(engine, engine.registry.attach(label), transaction);
    }

    @Override
    public Results<Row> select(Query query) {
        return engine.prefetch.results(open(query), Selection.START);
    }

    @Override
    public long count(Query query) {
        return finish(open(query), Selection::count);
    }

    @Override
    public String explain(Query query) {
        return finish(open(query), Selection::describe);
    }

    @Override
    public Statement prepare(String label, Query query) {
        Attachment user = user();
        return PreparedQuery.of(
                new Session(engine, user, transaction), user.newLockHolder("statement '" + label + "'"), query);
    }

    @Override
    public @Nullable Object call(String name, @Nullable Object... given) {
        List<@Nullable Object> arguments =
                Arrays.stream(given).map(Values::admit).toList();
        Attachment user = user();
        try (Resolver resolver = engine.resolver(transaction, user, "a call of '" + name + "'")) {
            Compiled callee = callable(resolver, name, arguments.size());
            Function<Transaction, Optional<Object>> work = tx -> {
                engine.activities.enter(tx, user);
                try {
                    return engine.activities.run(
                            tx, engine.timeLimit, run -> Compilation.invoke(callee, run, arguments));
                } finally {
                    engine.activities.leave(tx);
                }
            };
            boolean writes = callee instanceof Compiled.Routine routine && routine.writes();
            return (writes ? write(Isolation.SERIALIZABLE, work) : read(work)).orElse(null);
        }
    }

    @Override
    public void create(Definition definition) {
        define(definition, false);
    }

    @Override
    public void alter(Definition definition) {
        define(definition, true);
    }

    @Override
    public List<String> drop(String name, boolean cascade) {
        return edit((tx, editor) -> editor.drop(name, cascade));
    }

    @Override
    public List<DefinitionInfo> definitions() {
        return read(tx -> {
            Catalog catalog = new Catalog(tx);
            List<Catalog.Entry> all = catalog.all();
            List<Index> ready = catalog.readyIndexes();
            return all.stream()
                    .<DefinitionInfo>map(entry -> new Info(
                            entry.definition(),
                            !(entry.definition() instanceof Definition.Index index)
                                    || ready.contains(new Index(index, entry.id())),
                            entry.uses(),
                            Catalog.usersOf(entry.name(), all)))
                    .toList();
        });
    }

    @Override
    public Duration timeLimit() {
        return engine.timeLimit;
    }

    /** Plans a query, and hands the snapshot and the locks to the selection. */
    private Selection open(Query query) {
        Transaction tx = transaction == null ? engine.store.begin(Isolation.REPEATABLE_READ) : transaction;
        Resolver resolver =
                engine.resolver(transaction, engine.activities.enter(tx, user()), "a query of " + query.source());
        Runnable release = () -> {
            engine.activities.leave(tx);
            resolver.close();
            if (transaction == null) {
                tx.close();
            }
        };
        try {
            Map<String, ?> parameters = parametersOf(query);
            Plan plan =
                    new Plan(resolver.statement(query), engine.store, tx, parameters, index -> holds(resolver, index));
            Duration limit = engine.timeLimit;
            return new Selection(
                    transaction == null ? plan.withNoWrites() : plan,
                    query,
                    () -> new Run(tx, parameters, limit),
                    release);
        } catch (RuntimeException | Error failure) {
            release.run();
            throw failure;
        }
    }

    static boolean holds(Resolver resolver, Index index) {
        try {
            return resolver.named(index.definition().name()).equals(index);
        } catch (UnknownObjectException dropped) {
            return false;
        }
    }

    static Map<String, ?> parametersOf(Query query) {
        Map<String, @Nullable Object> parameters = new HashMap<>();
        query.parameters().forEach((name, value) -> parameters.put(name, Values.admit(value)));
        return parameters;
    }

    private static <T> T finish(Selection selection, Function<Selection, T> use) {
        try {
            return use.apply(selection);
        } finally {
            selection.resultsClosed();
        }
    }

    private static Compiled callable(Resolver resolver, String name, int arguments) {
        Compiled callee;
        try {
            callee = resolver.named(name);
        } catch (UnknownObjectException unknown) {
            throw new QueryException("there is no function or procedure '" + name + "'", unknown);
        }
        if (!(callee instanceof Compiled.Routine || callee instanceof Compiled.Foreign)) {
            throw new QueryException("'" + name + "' is not a function or procedure");
        }
        if (callee instanceof Compiled.Routine routine && routine.arity() != arguments) {
            throw new QueryException(name + "() takes " + routine.arity() + " arguments, not " + arguments);
        }
        return callee;
    }

    private void define(Definition definition, boolean replacing) {
        Optional<Index> index = edit((tx, editor) -> editor.define(definition, replacing));
        if (index.isPresent() && transaction == null) {
            engine.builder.build(index.get());
        } else if (index.isPresent() && transaction != null) {
            transaction.enlist(committed -> {
                if (committed) {
                    engine.builder.build(index.get());
                }
            });
        }
    }

    private <T> T edit(BiFunction<Transaction, Editor, T> work) {
        Attachment user = user();
        return write(Isolation.READ_COMMITTED, tx -> {
            T result = work.apply(tx, engine.editor(tx, user));
            tx.enlist(committed -> engine.builder.tidySoon());
            return result;
        });
    }

    private <T> T read(Function<Transaction, T> work) {
        return transaction == null ? engine.store.read(work) : work.apply(transaction);
    }

    private <T> T write(Isolation isolation, Function<Transaction, T> work) {
        return transaction == null ? engine.store.compute(isolation, work) : transaction.atomically(work);
    }

    private Attachment user() {
        return attachment == null ? engine.registry.attach("caller") : attachment;
    }
}
