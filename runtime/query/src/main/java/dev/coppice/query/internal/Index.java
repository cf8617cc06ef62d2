package dev.coppice.query.internal;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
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

    /** Applies a change, all of which or any part of which may have been applied before. */
    void update(Transaction tx, Change change) {
        String child = change.path().name();
        Map<String, Object> after = change.after();
        Optional<Fqn> old = entryFor(child, change.before());
        Optional<Fqn> current = entryFor(child, after);
        if (!old.equals(current)) {
            old.ifPresent(entry -> remove(tx, entry, child));
            add(tx, child, after);
        }
    }

    void add(Transaction tx, String child, @Nullable Map<String, Object> attributes) {
        Optional<Fqn> entry = entryFor(child, attributes);
        if (entry.isEmpty() || attributes == null) {
            return;
        }
        Object owner = definition.unique() ? tx.getForUpdate(entry.get()).get(CHILD) : null;
        // The result of the write knows of an entry that a snapshot does not show.
        boolean existed = tx.replace(entry.get(), Map.of(CHILD, child));
        if (definition.unique() && existed && !child.equals(owner)) {
            throw clash(attributes, child, owner);
        }
    }

    QueryException clash(Map<String, Object> attributes, String child, @Nullable Object owner) {
        return new QueryException("the unique index '" + definition.name() + "' is broken: "
                + definition.on().child(child) + " and "
                + (owner == null ? "a newer node" : definition.on().child(owner.toString())) + " would both have "
                + definition.attribute() + " = " + Values.toText(attributes.get(definition.attribute())));
    }

    /** The children whose entries lie in the span. Without a snapshot, one may have changed since its entry was read. */
    Stream<Node> find(Transaction tx, IndexKeys.Span span, @Nullable String afterEntry, Consumer<String> position) {
        return tx.children(entries(), afterEntry == null ? span.from() : afterEntry + '\0', span.to()).stream()
                .mapMulti((entry, found) -> {
                    position.accept(entry.name());
                    childOf(tx, entry).ifPresent(found);
                });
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

    private Optional<Node> childOf(Transaction tx, Node entry) {
        return Optional.ofNullable(entry.get(CHILD))
                .map(name -> tx.get(definition.on().child(name.toString())))
                .filter(child ->
                        entryOf(child.name(), child.get(definition.attribute())).equals(Optional.of(entry.path())));
    }

    private void remove(Transaction tx, Fqn entry, String child) {
        Object owner = tx.getForUpdate(entry).get(CHILD);
        if (owner == null) {
            // The builder has not come this far. Writing the entry makes a builder on another runtime conflict.
            tx.put(entry, CHILD, child);
        }
        if (owner == null || child.equals(owner)) {
            tx.remove(entry);
        }
    }

    private Fqn entries() {
        return ALL_ENTRIES.child(id);
    }
}
