package dev.coppice.query.internal;

import dev.coppice.metadata.LockHolder;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.Statement;
import dev.coppice.query.internal.plan.Execution;
import dev.coppice.store.Transaction;
import java.util.Map;
import java.util.Objects;

/**
 * Holds a query's objects between its runs. Each run holds them once more, so its results outlive a recompilation or the
 * statement itself.
 */
record PreparedQuery(QueryRunner runner, Caller caller, LockHolder holder, Query query) implements Statement {
    @Override
    public long id() {
        return holder.id();
    }

    @Override
    public Results<Row> select(Map<String, ?> parameters) {
        holdCurrentVersions();
        return runner.select(caller, bind(parameters));
    }

    @Override
    public long count(Map<String, ?> parameters) {
        holdCurrentVersions();
        return runner.run(caller, bind(parameters), Execution::count);
    }

    @Override
    public Statement in(Transaction transaction) {
        return new PreparedQuery(runner, caller.in(Objects.requireNonNull(transaction, "transaction")), holder, query);
    }

    @Override
    public void close() {
        holder.close();
    }

    private void holdCurrentVersions() {
        if (!holder.isCurrent()) {
            holder.release();
        }
        runner.hold(caller, query, holder);
    }

    private Query bind(Map<String, ?> parameters) {
        Query bound = query;
        for (Map.Entry<String, ?> parameter : parameters.entrySet()) {
            bound = bound.with(parameter.getKey(), parameter.getValue());
        }
        return bound;
    }
}
