package dev.coppice.query.internal.edit;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.catalog.Names;
import dev.coppice.query.internal.compile.JavaFunctions;
import dev.coppice.query.internal.compile.Loaders;
import dev.coppice.query.internal.compile.PrivateCompiler;
import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.Indexes;
import dev.coppice.store.Fqn;
import dev.coppice.store.Transaction;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Creates, alters and drops definitions in one transaction.
 *
 * <p>A definition's node is also its lock against other editors. Whoever comes to depend on a definition writes that
 * node, so it cannot be changed unnoticed, at any isolation level or from another runtime.
 */
public final class Editor {
    private final Transaction tx;
    private final Catalog catalog;
    private final Edits edits;
    private final PendingChange change;
    private final Loaders loaders;
    private final JavaFunctions javaFunctions;
    private final Indexes indexes;
    private final Triggers triggers;

    public Editor(
            Transaction tx,
            Attachment user,
            Edits edits,
            Loaders loaders,
            JavaFunctions javaFunctions,
            Indexes indexes,
            Triggers triggers) {
        this.tx = tx;
        this.catalog = new Catalog(tx);
        this.edits = edits;
        this.change = edits.begin(tx, user);
        this.loaders = loaders;
        this.javaFunctions = javaFunctions;
        this.indexes = indexes;
        this.triggers = triggers;
    }

    /** Stores a definition. If it is an index, it is returned, and the caller must add it to the {@link Indexes}. */
    public Optional<Index> define(Definition definition, boolean replacing) {
        String name = definition.name();
        Names.check(definition);
        // Before the lock too, so that a plain mistake does not wait for the users of the name.
        checkPredecessor(definition, catalog.find(name), replacing);
        Optional<Catalog.Entry> old = lock(name, false);
        checkPredecessor(definition, old, replacing);
        old.ifPresent(this::stopEnforcing);

        Catalog.Entry entry = Catalog.Entry.withNewId(definition);
        catalog.put(entry);
        checkNotItsOwnSource(definition);
        List<String> uses = newCompiler().usesOf(definition);
        catalog.put(new Catalog.Entry(definition, entry.id(), uses));
        pinWithDependencies(uses);

        // Compiled again, since what it uses may have changed until it was pinned.
        PrivateCompiler compiler = newCompiler();
        compiler.named(name);
        List<Catalog.Entry> all = catalog.all();
        Catalog.usersOf(name, all).forEach(user -> checkStillCompiles(user, compiler));
        Set<String> affected = withDependents(name, all);
        all.stream()
                .filter(each -> each.definition() instanceof Definition.Trigger && affected.contains(each.name()))
                .forEach(trigger -> renewRule(trigger.name()));
        return Index.of(entry);
    }

    /** Does {@link #define} unless the definition is there, which it decides under the lock of its name. */
    public Optional<Index> ensure(Definition definition) {
        Names.check(definition);
        boolean taken = lock(definition.name(), false).isPresent();
        return catalog.has(definition) ? Optional.empty() : define(definition, taken);
    }

    /** Returns the names of all that were dropped. */
    public List<String> drop(String name, boolean cascade) {
        Set<String> dropped = new LinkedHashSet<>();
        for (Deque<String> rest = new ArrayDeque<>(List.of(name)); !rest.isEmpty(); ) {
            String next = rest.remove();
            if (dropped.contains(next)) {
                continue;
            }
            Optional<Catalog.Entry> entry = lock(next, true);
            if (next.equals(name) && entry.isEmpty()) {
                throw unknown(name);
            }
            // Another editor may have dropped a dependent, or made it independent, while this one waited for its lock.
            if (entry.isPresent()
                    && (next.equals(name) || !Collections.disjoint(entry.get().uses(), dropped))) {
                List<String> users = Catalog.usersOf(next, catalog.all());
                if (!cascade && !users.isEmpty()) {
                    throw new QueryException(
                            "'" + name + "' is used by " + String.join(", ", users) + "; drop those first, or cascade");
                }
                rest.addAll(users);
                stopEnforcing(entry.get());
                tx.remove(Catalog.pathOf(next));
                dropped.add(next);
            }
        }
        return List.copyOf(dropped);
    }

    private PrivateCompiler newCompiler() {
        return loaders.privateCompiler(catalog::find);
    }

    private Optional<Catalog.Entry> lock(String name, boolean dropping) {
        edits.lock(tx, change, loaders.nameOf(name), dropping);
        tx.getForUpdate(Catalog.pathOf(name));
        markOwn(name);
        return catalog.find(name);
    }

    private void markOwn(String name) {
        triggers.checkHasSeenAllWrites(tx, name);
        change.markOwn(name);
    }

    private void checkPredecessor(Definition definition, Optional<Catalog.Entry> old, boolean replacing) {
        String name = definition.name();
        if (replacing && old.isEmpty()) {
            throw unknown(name);
        }
        Optional<String> kind = old.map(entry -> entry.definition().kind())
                .or(() -> javaFunctions.find(name).map(any -> "Java function"));
        if (kind.isPresent() && !(replacing && kind.get().equals(definition.kind()))) {
            throw new QueryException("there is already a " + kind.get() + " named '" + name + "'; "
                    + (replacing ? "drop it first" : "alter it, or choose another name"));
        }
    }

    private void checkNotItsOwnSource(Definition definition) {
        Set<String> seen = new LinkedHashSet<>();
        for (Definition step = definition;
                step instanceof Definition.View view;
                step = catalog.find(view.on()).map(Catalog.Entry::definition).orElse(null)) {
            if (!seen.add(view.name())) {
                throw new QueryException("the views " + String.join(", ", seen) + " would be their own source");
            }
            // Two editors could otherwise each close one half of a cycle.
            pin(view.on());
        }
    }

    /** Indirect dependencies too, so that an editor of one of them finds every trigger that its change affects. */
    private void pinWithDependencies(List<String> names) {
        Set<String> pinned = new HashSet<>();
        for (Deque<String> rest = new ArrayDeque<>(names); !rest.isEmpty(); ) {
            String next = rest.remove();
            if (pinned.add(next)) {
                pin(next);
                catalog.find(next).ifPresent(entry -> rest.addAll(entry.uses()));
            }
        }
    }

    private void pin(String name) {
        Fqn path = Catalog.pathOf(name);
        if (tx.get(path).exists() && tx.getForUpdate(path).exists()) {
            tx.put(path, Map.of());
        }
    }

    /** Without a snapshot, the dependent may have been dropped since it was listed. */
    private void checkStillCompiles(String dependent, PrivateCompiler compiler) {
        try {
            compiler.named(dependent);
        } catch (UnknownObjectException | QueryException failure) {
            if (catalog.idOf(dependent).isPresent()) {
                throw failure;
            }
        }
    }

    /** The name, and every definition that uses it, directly or not. */
    private static Set<String> withDependents(String name, List<Catalog.Entry> all) {
        Set<String> found = new HashSet<>();
        for (Deque<String> rest = new ArrayDeque<>(List.of(name)); !rest.isEmpty(); ) {
            String next = rest.remove();
            if (found.add(next)) {
                rest.addAll(Catalog.usersOf(next, all));
            }
        }
        return found;
    }

    /** A trigger gets a new rule whenever it or anything it uses changes. That is how open writers learn of the change. */
    private void renewRule(String name) {
        pin(name);
        if (catalog.find(name).map(Catalog.Entry::definition).orElse(null) instanceof Definition.Trigger trigger) {
            markOwn(name);
            tx.rules().put(Triggers.RULE_KIND, name, Names.checkVisible(trigger.on()));
        }
    }

    private void stopEnforcing(Catalog.Entry entry) {
        if (entry.definition() instanceof Definition.Trigger) {
            tx.rules().remove(Triggers.RULE_KIND, entry.name());
        }
        Index.of(entry).ifPresent(index -> indexes.remove(tx, index));
    }

    private static QueryException unknown(String name) {
        return new QueryException("there is no definition '" + name + "'");
    }
}
