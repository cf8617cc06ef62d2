package dev.coppice.query.internal.index;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Tree;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One version of an index, and the layout of its entries. They are ordinary nodes, so they share the writer's transaction,
 * snapshots, log and backups, and a scan of them counts as a read of that range.
 *
 * <p>An entry is named by its {@linkplain IndexKeys key} and its child. In a unique index it is named by the key alone, so
 * two writers of one value write the same node, and meet at its lock or at the commit, whatever their isolation.
 */
public record Index(Definition.Index definition, String id) {
    static final Fqn ALL_ENTRIES = Catalog.TOP.child("entries");

    /** The one attribute of an entry. */
    static final String CHILD = "child";

    /** A longer name of a child is cut, and followed by its digest. */
    private static final int LONGEST_CHILD_NAME = 2000;

    public static Optional<Index> of(Catalog.Entry entry) {
        return entry.definition() instanceof Definition.Index index
                ? Optional.of(new Index(index, entry.id()))
                : Optional.empty();
    }

    /** The index that a rule of the store stands for, if the view has it. */
    static Optional<Index> ofRule(Tree view, String rule) {
        return new Catalog(view)
                .find(rule.substring(0, rule.indexOf(' ')))
                .flatMap(Index::of)
                .filter(index -> index.rule().equals(rule));
    }

    static String ruleOf(String name, String id) {
        return name + " " + id;
    }

    public String name() {
        return definition.name();
    }

    public Fqn parent() {
        return definition.on();
    }

    public String attribute() {
        return definition.attribute();
    }

    /** The parent of its entries, whose own attributes are its {@link IndexState}. */
    public Fqn entries() {
        return ALL_ENTRIES.child(id);
    }

    /** False once the view shows it dropped, altered or replaced for a rebuild. */
    public boolean isDefinedIn(Tree view) {
        return new Catalog(view).idOf(name()).equals(Optional.of(id));
    }

    /** The name of the entry that a child with this value has. */
    public String entryName(String child, Object value) {
        String key = IndexKeys.keyOf(value);
        if (isExclusive(value)) {
            return key;
        }
        return key
                + (child.length() <= LONGEST_CHILD_NAME
                        ? child
                        : child.substring(0, LONGEST_CHILD_NAME) + IndexKeys.digest(child));
    }

    /** The name of an entry's child, or null if the entry has been removed. */
    public static @Nullable String childOf(Node entry) {
        return (String) entry.get(CHILD);
    }

    /** Says whether a child's present value is the one that the entry was written for. */
    boolean matches(String entryName, Node child) {
        Object value = child.get(attribute());
        return value != null && entryName(child.name(), value).equals(entryName);
    }

    String rule() {
        return ruleOf(name(), id);
    }

    /** Says whether only one child may have the value. NaN equals nothing, so it never clashes. */
    boolean isExclusive(Object value) {
        return definition.unique() && Values.areEqual(value, value);
    }

    QueryException clash(Object value, String child, String owner) {
        return new QueryException("the unique index '" + name() + "' is broken: " + parent().child(child) + " and "
                + parent().child(owner) + " would both have " + attribute() + " = " + Values.toText(value));
    }
}
