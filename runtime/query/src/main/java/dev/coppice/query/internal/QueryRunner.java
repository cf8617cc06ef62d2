package dev.coppice.query.internal;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Aggregate;
import dev.coppice.query.Page;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.internal.compile.Resolver;
import dev.coppice.query.internal.plan.Execution;
import dev.coppice.query.internal.plan.Notes;
import dev.coppice.query.internal.plan.Ordering;
import dev.coppice.query.internal.plan.PageToken;
import dev.coppice.query.internal.plan.Pager;
import dev.coppice.query.internal.plan.Plan;
import dev.coppice.query.internal.plan.Planner;
import dev.coppice.query.internal.plan.Source;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs queries, and holds their snapshots and definitions for as long as their rows are read. */
final class QueryRunner {
    private record Open(Execution execution, Runnable release) {}

    private final Store store;
    private final MetaObjectRegistry registry;
    private final Resolver resolver;
    private final Planner planner;
    private final Users users;
    private final Supplier<Duration> timeLimit;

    QueryRunner(
            Store store,
            MetaObjectRegistry registry,
            Resolver resolver,
            Planner planner,
            Users users,
            Supplier<Duration> timeLimit) {
        this.store = store;
        this.registry = registry;
        this.resolver = resolver;
        this.planner = planner;
        this.users = users;
        this.timeLimit = timeLimit;
    }

    Results<Row> select(Caller caller, Query query) {
        Open open = open(caller, query, Ordering.of(query));
        return planner.select(open.execution, open.release);
    }

    <T> T run(Caller caller, Query query, Function<Execution, T> use) {
        return run(caller, query, Ordering.of(query), use);
    }

    /** With no token, it is the first page. */
    Page page(Caller caller, Query query, @Nullable String token) {
        if (token == null) {
            return run(caller, query, execution -> Pager.page(execution, null));
        }
        PageToken place = PageToken.parse(token, query);
        return run(caller, query, place.ordering(), execution -> Pager.page(execution, place.last()));
    }

    List<Row> group(Caller caller, Query query, List<String> attributes, List<Aggregate> aggregates) {
        return run(caller, query, Ordering.BY_NAME, execution -> execution.group(attributes, aggregates));
    }

    private <T> T run(Caller caller, Query query, Ordering ordering, Function<Execution, T> use) {
        Open open = open(caller, query, ordering);
        try {
            return use.apply(open.execution);
        } finally {
            open.release.run();
        }
    }

    /** Has the holder keep what a query uses, and every index that it could use. */
    void hold(Caller caller, Query query, LockHolder holder) {
        Transaction tx = caller.transaction();
        planner.indexesFor(resolver.statement(query, tx, holder), Ordering.of(query))
                .forEach(index -> resolver.lock(index, tx, holder));
    }

    private Open open(Caller caller, Query query, Ordering ordering) {
        Transaction given = caller.transaction();
        Transaction tx = given == null ? store.begin(Isolation.REPEATABLE_READ) : given;
        LockHolder holder = users.enter(tx, caller.user(registry)).newLockHolder("a query of " + query.source());
        Runnable release = () -> {
            users.leave(tx);
            holder.close();
            if (given == null) {
                tx.close();
            }
        };
        try {
            Map<String, @Nullable Object> parameters = new HashMap<>();
            query.parameters().forEach((name, value) -> parameters.put(name, Values.admit(value)));
            Source source = resolver.statement(query, tx, holder);
            Plan plan = planner.plan(source, ordering, tx, parameters, index -> resolver.lock(index, tx, holder));
            Duration limit = timeLimit.get();
            Notes notes = new Notes(caller.notes());
            Supplier<Run> runs = () -> notes.watch(new Run(tx, parameters, limit));
            return new Open(new Execution(query, plan, runs, given == null, notes), () -> {
                plan.close();
                release.run();
            });
        } catch (RuntimeException | Error failure) {
            release.run();
            throw failure;
        }
    }
}
