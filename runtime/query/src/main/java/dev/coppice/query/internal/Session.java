package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Aggregate;
import dev.coppice.query.Definition;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.Page;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.Statement;
import dev.coppice.query.internal.plan.Execution;
import dev.coppice.query.internal.script.Values;
import dev.coppice.records.Mapping;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The service, or a view of it for one {@link Caller}. It passes each call to the part that does the work. */
record Session(Parts parts, Caller caller) implements Queries {
    /** What all the sessions of one store share. */
    record Parts(
            MetaObjectRegistry registry,
            QueryRunner queries,
            CallRunner calls,
            Definitions definitions,
            Supplier<Duration> timeLimit) {}

    @Override
    public Queries in(Transaction tx) {
        return new Session(parts, caller.in(Objects.requireNonNull(tx, "transaction")));
    }

    @Override
    public Queries attach(String label) {
        return new Session(parts, caller.as(parts.registry().attach(label)));
    }

    @Override
    public Queries noting(Consumer<String> notes) {
        return new Session(parts, caller.noting(Objects.requireNonNull(notes, "notes")));
    }

    @Override
    public Results<Row> select(Query query) {
        return parts.queries().select(caller, query);
    }

    @Override
    public <T> Results<T> select(Query query, Mapping<T> mapping) {
        Objects.requireNonNull(mapping, "mapping");
        return new MappedResults<>(select(query), mapping);
    }

    @Override
    public long count(Query query) {
        return parts.queries().run(caller, query, Execution::count);
    }

    @Override
    public Page page(Query query) {
        return parts.queries().page(caller, query, null);
    }

    @Override
    public Page page(Query query, String token) {
        return parts.queries().page(caller, query, Objects.requireNonNull(token, "token"));
    }

    @Override
    public Row aggregate(Query query, Aggregate... aggregates) {
        return parts.queries().run(caller, query, execution -> execution.aggregate(List.of(aggregates)));
    }

    @Override
    public List<Row> group(Query query, List<String> attributes, Aggregate... aggregates) {
        return parts.queries().group(caller, query, List.copyOf(attributes), List.of(aggregates));
    }

    @Override
    public String explain(Query query) {
        return parts.queries().run(caller, query, Execution::describe);
    }

    @Override
    public Statement prepare(String label, Query query) {
        Attachment user = caller.user(parts.registry());
        LockHolder holder = user.newLockHolder("statement '" + label + "'");
        try {
            parts.queries().hold(caller, query, holder);
        } catch (RuntimeException | Error failure) {
            holder.close();
            throw failure;
        }
        return new PreparedQuery(parts.queries(), caller.as(user).in(null), holder, query);
    }

    @Override
    public @Nullable Object call(String name, @Nullable Object... arguments) {
        return parts.calls()
                .call(caller, name, Arrays.stream(arguments).map(Values::admit).toList());
    }

    @Override
    public void create(Definition definition) {
        parts.definitions().define(caller, definition, false);
    }

    @Override
    public void alter(Definition definition) {
        parts.definitions().define(caller, definition, true);
    }

    @Override
    public void ensure(Definition definition) {
        parts.definitions().ensure(caller, definition);
    }

    @Override
    public List<String> drop(String name, boolean cascade) {
        return parts.definitions().drop(caller, name, cascade);
    }

    @Override
    public List<DefinitionInfo> definitions() {
        return parts.definitions().list(caller);
    }

    @Override
    public Duration timeLimit() {
        return parts.timeLimit().get();
    }
}
