package dev.coppice.query.internal;

import dev.coppice.metadata.LockHolder;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.Statement;
import dev.coppice.query.internal.script.Condition;
import dev.coppice.store.Transaction;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Holds a query's objects between its runs. Each run holds them once more, so results outlive a recompilation or the
 * statement itself.
 */
record PreparedQuery(Session session, LockHolder holder, Query query) implements Statement {
    static PreparedQuery of(Session session, LockHolder holder, Query query) {
        PreparedQuery statement = new PreparedQuery(session, holder, query);
        try {
            statement.hold(query);
        } catch (RuntimeException | Error failure) {
            holder.close();
            throw failure;
        }
        return new PreparedQuery(new Session(session.engine(), session.attachment(), null), holder, query);
    }

    @Override
    public long id() {
        return holder.id();
    }

    @Override
    public Results<Row> select(Map<String, ?> parameters) {
        return session.select(refreshed(parameters));
    }

    @Override
    public long count(Map<String, ?> parameters) {
        return session.count(refreshed(parameters));
    }

    @Override
    public Statement in(Transaction transaction) {
        return new PreparedQuery(session.in(transaction), holder, query);
    }

    @Override
    public void close() {
        holder.close();
    }

    private Query refreshed(Map<String, ?> parameters) {
        Query bound = query;
        for (Map.Entry<String, ?> parameter : parameters.entrySet()) {
            bound = bound.with(parameter.getKey(), parameter.getValue());
        }
        if (!holder.isCurrent()) {
            holder.release();
        }
        hold(bound);
        return bound;
    }

    /** Holds the statement, and the indexes that it could use. */
    private void hold(Query bound) {
        Transaction tx = session.transaction();
        if (tx != null && session.engine().isEditing(tx)) {
            // Its definitions are its own until it commits. A later run takes the locks.
            new PrivateResolver(tx, session.engine().loaders).statement(bound);
            return;
        }
        Resolver resolver = new SharedResolver(session.engine().loaders, holder);
        Compiled.Source source = resolver.statement(bound);
        Set<String> attributes = source.filters().stream()
                .flatMap(filter -> filter.conditions().stream())
                .map(Condition::attribute)
                .collect(Collectors.toSet());
        new Catalog(session.engine().store)
                .readyIndexes().stream()
                        .filter(index -> index.definition().on().equals(source.origin())
                                && attributes.contains(index.definition().attribute()))
                        .forEach(index -> Session.holds(resolver, index));
    }
}
