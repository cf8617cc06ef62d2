package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.compile.Compiled;
import dev.coppice.query.internal.compile.Invocations;
import dev.coppice.query.internal.compile.Resolver;
import dev.coppice.query.internal.edit.ActiveScripts;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs the functions and procedures that users call by name. */
final class CallRunner {
    /** What a call returned, which may be null. */
    private record Result(@Nullable Object value) {}

    private final Store store;
    private final MetaObjectRegistry registry;
    private final Resolver resolver;
    private final Users users;
    private final ActiveScripts scripts;

    CallRunner(Store store, MetaObjectRegistry registry, Resolver resolver, Users users, ActiveScripts scripts) {
        this.store = store;
        this.registry = registry;
        this.resolver = resolver;
        this.users = users;
        this.scripts = scripts;
    }

    @Nullable
    Object call(Caller caller, String name, List<@Nullable Object> arguments) {
        Transaction given = caller.transaction();
        Attachment user = given == null ? caller.user(registry) : users.enter(given, caller.user(registry));
        try (LockHolder holder = user.newLockHolder("a call of '" + name + "'")) {
            Function<Transaction, Compiled> callee = tx -> resolve(name, arguments.size(), tx, holder);
            // Only the definition says whether the call writes, and each transaction must use the version that it sees.
            Optional<Result> read = caller.read(store, tx -> {
                Compiled found = callee.apply(tx);
                return found instanceof Compiled.Routine routine && routine.writes()
                        ? Optional.<Result>empty()
                        : Optional.of(invoke(tx, found, arguments));
            });
            return read.orElseGet(() ->
                            caller.write(store, Isolation.SERIALIZABLE, tx -> invoke(tx, callee.apply(tx), arguments)))
                    .value;
        } finally {
            if (given != null) {
                users.leave(given);
            }
        }
    }

    private Result invoke(Transaction tx, Compiled callee, List<@Nullable Object> arguments) {
        return new Result(scripts.run(tx, run -> Invocations.invoke(callee, run, arguments))
                .orElse(null));
    }

    private Compiled resolve(String name, int arguments, Transaction tx, LockHolder holder) {
        Compiled callee;
        try {
            callee = resolver.named(name, tx, holder);
        } catch (UnknownObjectException unknown) {
            throw new QueryException("there is no function or procedure '" + name + "'", unknown);
        }
        if (!(callee instanceof Compiled.Routine || callee instanceof Compiled.JavaFunction)) {
            throw new QueryException("'" + name + "' is not a function or procedure");
        }
        if (callee instanceof Compiled.Routine routine && routine.arity() != arguments) {
            throw new QueryException(name + "() takes " + routine.arity() + " arguments, not " + arguments);
        }
        return callee;
    }
}
