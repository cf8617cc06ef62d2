package dev.coppice.query.internal;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An index, kept as ordinary nodes, so that it shares the writer's transaction, snapshots, log and backups. An entry is
 * named by its key and its child, and scanning a range of entries counts as reading that range.
 *
 * <p>The entry of a unique index is named by its key alone. Two writers of one value therefore write one node, and meet
 * at its lock or at the commit, whatever their isolation.
 */
record Index(Definition.Index definition, String id) implements Compiled {
    static final String KIND = "index";
    static final Fqn ALL_ENTRIES = Catalog.TOP.child("entries");

    private static final String CHILD = "child";
    private static final int LONGEST_PLAIN_NAME = 2000;

    /** The name of its rule in the store. */
    String rule() {
        return definition.name() + " " + id;
    }

    static String nameInRule(String rule) {
        return rule.substring(0, rule.indexOf(' '));
    }

    /** Applies changes, all or any part of which may have been applied before. Removals go first, so values can be swapped. */
    void update(Transaction tx, List<Change> changes) {
        List<Change> moved = changes.stream()
                .filter(change -> !entryFor(change.path().name(), change.before())
                        .equals(entryFor(change.path().name(), change.after())))
                .toList();
        moved.forEach(change -> entryFor(change.path().name(), change.before())
                .ifPresent(entry -> remove(tx, entry, change.path().name())));
        moved.forEach(change -> add(tx, change.path().name(), change.after()));
    }

    void add(Transaction tx, String child, @Nullable Map<String, Object> attributes) {
        Optional<Fqn> entry = entryFor(child, attributes);
        if (entry.isEmpty() || attributes == null) {
            return;
        }
        Optional<String> owner = definition.unique() ? claim(tx, entry.get()) : Optional.empty();
        if (owner.isPresent() && !owner.get().equals(child)) {
            throw clash(attributes, child, owner.get());
        }
        tx.put(entry.get(), CHILD, child);
    }

    QueryException clash(Map<String, Object> attributes, String child, String owner) {
        return new QueryException("the unique index '" + definition.name() + "' is broken: "
                + definition.on().child(child) + " and "
                + definition.on().child(owner) + " would both have "
                + definition.attribute() + " = " + Values.toText(attributes.get(definition.attribute())));
    }

    /** The entries in the span, from one name on. */
    Stream<Node> entriesIn(Transaction tx, IndexKeys.Span span, String from) {
        IndexKeys.Span rest = span.and(new IndexKeys.Span(from, span.to()));
        return tx.children(entries(), rest.from(), rest.to()).stream();
    }

    static Optional<String> childNameOf(Node entry) {
        return Optional.ofNullable(entry.get(CHILD)).map(Object::toString);
    }

    void check(Transaction snapshot, Consumer<String> problems) {
        String title = "the index '" + definition.name() + "'";
        for (Node child : snapshot.children(definition.on())) {
            if (entryFor(child.name(), child.attributes())
                    .filter(entry -> !child.name().equals(snapshot.get(entry).get(CHILD)))
                    .isPresent()) {
                problems.accept(title + " lacks " + child.path());
            }
        }
        for (Node entry : snapshot.children(entries())) {
            if (childOf(snapshot, entry).isEmpty()) {
                problems.accept(title + " has a stale entry for '" + entry.get(CHILD) + "'");
            }
        }
    }

    Optional<Fqn> entryFor(String child, @Nullable Map<String, Object> attributes) {
        return entryOf(child, attributes == null ? null : attributes.get(definition.attribute()));
    }

    private Optional<Fqn> entryOf(String child, @Nullable Object value) {
        if (value == null || Values.isNaN(value)) {
            return Optional.empty();
        }
        String suffix = child.length() <= LONGEST_PLAIN_NAME
                ? child
                : child.substring(0, LONGEST_PLAIN_NAME) + IndexKeys.digest(child);
        return Optional.of(entries().child(IndexKeys.keyOf(value) + (definition.unique() ? "" : suffix)));
    }

    /** Returns the child, unless it has changed since the entry was read. */
    Optional<Node> childOf(Transaction tx, Node entry) {
        return childNameOf(entry)
                .map(name -> tx.get(definition.on().child(name)))
                .filter(child ->
                        entryOf(child.name(), child.get(definition.attribute())).equals(Optional.of(entry.path())));
    }

    private static void remove(Transaction tx, Fqn entry, String child) {
        if (claim(tx, entry).orElse(child).equals(child)) {
            tx.remove(entry);
        }
    }

    /**
     * Returns whose entry it is. Writing it first shows the latest version where a snapshot would show an older one, and
     * makes a rival on another runtime conflict even if the entry is missing.
     */
    private static Optional<String> claim(Transaction tx, Fqn entry) {
        tx.put(entry, Map.of());
        return childNameOf(tx.get(entry));
    }

    private Fqn entries() {
        return ALL_ENTRIES.child(id);
    }
}
