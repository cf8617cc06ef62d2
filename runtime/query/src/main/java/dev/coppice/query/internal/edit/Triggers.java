package dev.coppice.query.internal.edit;

import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.ReferenceHolder;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.compile.Compiled;
import dev.coppice.query.internal.compile.Loaders;
import dev.coppice.store.Change;
import dev.coppice.store.ConflictException;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs triggers in their writers' transactions.
 *
 * <p>A writer takes its place in the serial order when it commits, so the triggers that ran must be those in force at that
 * moment. Each write runs the latest version and locks nothing. If a trigger on what it wrote is created, changed or dropped
 * before the commit, the transaction is rolled back as by a conflict: running the trigger late would show it a state that
 * the write never met, and could count a change twice.
 */
public final class Triggers implements RuleInterceptor {
    public static final String RULE_KIND = "trigger";

    private final Store store;
    private final MetaObjectRegistry registry;
    private final Loaders loaders;
    private final Edits edits;
    private final ActiveScripts scripts;

    public Triggers(Store store, MetaObjectRegistry registry, Loaders loaders, Edits edits, ActiveScripts scripts) {
        this.store = store;
        this.registry = registry;
        this.loaders = loaders;
        this.edits = edits;
        this.scripts = scripts;
    }

    @Override
    public void afterWrite(Transaction tx, String name, Change change) {
        try (ReferenceHolder holder = registry.newReferenceHolder("a write")) {
            Compiled compiled =
                    cached(tx, name, holder).or(() -> compile(tx, name)).orElse(null);
            // It is something else only if it has changed since the store looked at its rules.
            // The commit will notice that.
            if (compiled instanceof Compiled.Trigger trigger
                    && trigger.on().equals(change.path().parent())) {
                List<@Nullable Object> variables = Arrays.asList(
                        change.before(),
                        change.after(),
                        change.path().name(),
                        change.path().toString());
                scripts.run(tx, run -> trigger.script().call(run, variables));
            }
        }
    }

    @Override
    public void catchUp(Transaction tx, String name, List<Change> changes) {
        // Within one transaction, a trigger applies to the writes that follow its definition.
        if (!edits.isOwn(tx, name)) {
            throw cameTooLate(tx, name);
        }
    }

    @Override
    public void ruleRemoved(Transaction tx, String name) {
        throw tx.abort("the trigger '" + name + "' was changed or dropped after it ran for this transaction");
    }

    /** A salvaged backup may have a trigger and have lost its rule, without which the trigger would never run. */
    @Override
    public void restored() {
        store.update(tx -> {
            List<Definition.Trigger> unruled = new Catalog(tx)
                    .all().stream()
                            .map(Catalog.Entry::definition)
                            .filter(Definition.Trigger.class::isInstance)
                            .map(Definition.Trigger.class::cast)
                            .filter(trigger -> !tx.rules().hasSeenAllWrites(RULE_KIND, trigger.name()))
                            .toList();
            unruled.forEach(trigger -> tx.rules().put(RULE_KIND, trigger.name(), trigger.on()));
        });
    }

    /**
     * Called before a transaction first changes a trigger or its rule, with the definition locked. Once it has, the commit
     * can no longer tell that somebody else's version came after the transaction's earlier writes.
     */
    void checkHasSeenAllWrites(Transaction tx, String name) {
        Predicate<Transaction> seen = view -> view.rules().hasSeenAllWrites(RULE_KIND, name);
        if (!edits.isOwn(tx, name) && !seen.test(tx) && store.read(seen::test)) {
            throw cameTooLate(tx, name);
        }
    }

    private static ConflictException cameTooLate(Transaction tx, String name) {
        return tx.abort("the trigger '" + name + "' was created or changed after this transaction began to write");
    }

    private Optional<Compiled> cached(Transaction tx, String name, ReferenceHolder holder) {
        try {
            return edits.isEditing(tx)
                    ? Optional.empty()
                    : holder.tryLookup(loaders.nameOf(name))
                            // A runtime that has lost its shared locks, and does not know yet, may have an old version.
                            .filter(object -> !store.isShared() || loaders.matches(object, store))
                            .map(Loaders::valueOf);
        } catch (UnknownObjectException | QueryException | StorageException failure) {
            // The writer's own compilation meets the same failure if it matters, and needs no shared lock.
            return Optional.empty();
        }
    }

    /** Compiles the latest committed version, with the transaction's own changes over it. */
    private Optional<Compiled> compile(Transaction tx, String name) {
        return store.read(latest -> {
            Function<String, Optional<Catalog.Entry>> definitions =
                    each -> new Catalog(edits.isOwn(tx, each) ? tx : latest).find(each);
            return definitions
                    .apply(name)
                    .map(entry -> loaders.privateCompiler(definitions).named(name));
        });
    }
}
