package dev.coppice.query.internal;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.store.Transaction;
import java.security.SecureRandom;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Creates, alters and drops definitions in one transaction.
 *
 * <p>A definition's node is also its lock against other editors. Whoever comes to depend on a definition writes that
 * node, so it cannot be dropped unnoticed, at any isolation level or from another runtime.
 */
final class Editor {
    private final Transaction tx;
    private final Catalog catalog;
    private final Loaders loaders;
    private final PendingChange locks;

    Editor(Transaction tx, Loaders loaders, PendingChange locks) {
        this.tx = tx;
        this.catalog = new Catalog(tx);
        this.loaders = loaders;
        this.locks = locks;
    }

    /** Returns the index to build after the commit, if it is one. */
    Optional<Index> define(Definition definition, boolean replacing) {
        String name = definition.name();
        Names.check(definition);
        // Before the lock too, so that a plain mistake does not wait for the users of the name.
        checkPredecessor(definition, catalog.find(name), replacing);
        Optional<Catalog.Entry> old = lock(name, false);
        checkPredecessor(definition, old, replacing);
        old.ifPresent(this::removeRule);

        String id = HexFormat.of().toHexDigits(new SecureRandom().nextLong());
        catalog.put(new Catalog.Entry(definition, id, List.of()));
        checkNotItsOwnSource(definition);
        Compilation compilation = new PrivateResolver(tx, loaders).newCompilation();
        Compiled compiled = compilation.compile(new Catalog.Entry(definition, id, List.of()));
        compilation.uses.forEach(this::pin);
        catalog.put(new Catalog.Entry(definition, id, List.copyOf(compilation.uses)));
        // With a fresh resolver, since what it uses may have changed until it was pinned.
        Resolver resolver = new PrivateResolver(tx, loaders);
        resolver.named(name);
        Catalog.usersOf(name, catalog.all()).forEach(resolver::named);
        return addRule(name, compiled);
    }

    List<String> drop(String name, boolean cascade) {
        Set<String> dropped = new LinkedHashSet<>();
        for (Deque<String> rest = new ArrayDeque<>(List.of(name)); !rest.isEmpty(); ) {
            String next = rest.remove();
            if (dropped.add(next)) {
                Catalog.Entry entry = lock(next, true).orElseThrow(() -> unknown(next));
                List<String> users = Catalog.usersOf(next, catalog.all());
                if (!cascade && !users.isEmpty()) {
                    throw new QueryException(
                            "'" + name + "' is used by " + String.join(", ", users) + "; drop those first, or cascade");
                }
                rest.addAll(users);
                removeRule(entry);
                tx.remove(Catalog.pathOf(next));
            }
        }
        return List.copyOf(dropped);
    }

    private Optional<Catalog.Entry> lock(String name, boolean dropping) {
        locks.lock(loaders.nameOf(name), dropping);
        tx.getForUpdate(Catalog.pathOf(name));
        return catalog.find(name);
    }

    private void checkPredecessor(Definition definition, Optional<Catalog.Entry> old, boolean replacing) {
        String name = definition.name();
        if (replacing && old.isEmpty()) {
            throw unknown(name);
        }
        Optional<String> kind = old.map(entry -> entry.definition().kind())
                .or(() -> loaders.function(name).map(any -> "Java function"));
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

    private void pin(String name) {
        if (tx.get(Catalog.pathOf(name)).exists()
                && tx.getForUpdate(Catalog.pathOf(name)).exists()) {
            tx.put(Catalog.pathOf(name), Map.of());
        }
    }

    private Optional<Index> addRule(String name, Compiled compiled) {
        if (compiled instanceof Compiled.Trigger trigger) {
            tx.rules().put(QueryEngine.TRIGGER, name, Names.checkVisible(trigger.on()));
        } else if (compiled instanceof Index index) {
            if (index.definition().unique()) {
                IndexBuilder.checkUnique(tx, index);
            }
            tx.rules()
                    .put(
                            Index.KIND,
                            index.rule(),
                            Names.checkVisible(index.definition().on()));
            return Optional.of(index);
        }
        return Optional.empty();
    }

    private void removeRule(Catalog.Entry entry) {
        if (entry.definition() instanceof Definition.Trigger) {
            tx.rules().remove(QueryEngine.TRIGGER, entry.name());
        } else if (entry.definition() instanceof Definition.Index index) {
            tx.rules().remove(Index.KIND, new Index(index, entry.id()).rule());
            catalog.markUnready(entry.name());
        }
    }

    private static QueryException unknown(String name) {
        return new QueryException("there is no definition '" + name + "'");
    }
}
