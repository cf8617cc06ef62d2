package dev.coppice.query.internal.compile;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.plan.Source;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the compiled definitions that a query or a call must use: those that its transaction sees, as it sees any data.
 *
 * <p>They are nearly always the latest, which the registry has cached. The transaction compiles its own if its snapshot
 * is older than a change, if it has changed definitions itself, or if waiting for a change could deadlock through its
 * locks in the store.
 */
public final class Resolver {
    private final Store store;
    private final Loaders loaders;
    private final Predicate<Transaction> isEditing;

    /** The predicate says whether a transaction has changed definitions. */
    public Resolver(Store store, Loaders loaders, Predicate<Transaction> isEditing) {
        this.store = store;
        this.loaders = loaders;
        this.isEditing = isEditing;
    }

    /**
     * Returns a definition or a Java function, which is usable until the holder releases it.
     *
     * @throws UnknownObjectException if there is none of that name
     */
    public Compiled named(String name, Transaction tx, LockHolder holder) {
        return cached(loaders.nameOf(name), tx, holder).orElseGet(() -> compile(tx, compiler -> compiler.named(name)));
    }

    /** Returns what a query reads, which is usable until the holder releases it. With no transaction, it is the latest. */
    public Source statement(Query query, @Nullable Transaction tx, LockHolder holder) {
        Compiled rows = cached(loaders.nameOf(query), tx, holder)
                .orElseGet(() -> compile(tx, compiler -> compiler.statement(query)));
        return ((Compiled.Rows) rows).source().get();
    }

    /** Holds an index if it still exists, so that the strategy {@code locking} keeps it from being dropped. */
    public void lock(Index index, @Nullable Transaction tx, LockHolder holder) {
        Optional<MetaObject> unused = lookUp(loaders.nameOf(index.name()), tx, holder);
    }

    private Optional<Compiled> cached(MetaName name, @Nullable Transaction tx, LockHolder holder) {
        return lookUp(name, tx, holder)
                .filter(object ->
                        tx == null || tx.isolation() == Isolation.READ_COMMITTED || loaders.matches(object, tx))
                .map(Loaders::valueOf);
    }

    private Optional<MetaObject> lookUp(MetaName name, @Nullable Transaction tx, LockHolder holder) {
        if (tx != null && isEditing.test(tx)) {
            return Optional.empty();
        }
        holder.yieldWhen(() -> tx != null && tx.isBlockingOthers());
        try {
            return Optional.of(holder.lookup(name));
        } catch (UnknownObjectException | QueryException inTheLatestVersion) {
            // The transaction may see a version that compiles. If not, its own compilation reports the mistake.
            return Optional.empty();
        } catch (ObjectInUseException inUse) {
            if (inUse.isRetryable()) {
                return Optional.empty();
            }
            throw inUse;
        }
    }

    private Compiled compile(@Nullable Transaction tx, Function<PrivateCompiler, Compiled> work) {
        Function<Transaction, Compiled> inView = view -> work.apply(loaders.privateCompiler(new Catalog(view)::find));
        // Without a snapshot, a compilation could see half of another transaction's changes.
        return tx == null || (tx.isolation() == Isolation.READ_COMMITTED && !isEditing.test(tx))
                ? store.read(inView)
                : inView.apply(tx);
    }
}
