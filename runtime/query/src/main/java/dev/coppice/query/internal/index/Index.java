package dev.coppice.query.internal.index;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Tree;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One version of an index, and the layout of its entries. They are ordinary nodes, so they share the writer's transaction,
 * snapshots, log and backups, and a scan of them counts as a read of that range.
 *
 * <p>Every child has one entry, even if it lacks all the attributes, so an index alone can give all rows in order. The entry is
 * named by the {@linkplain IndexKeys keys} of its values and by its child. Where the values must be unique it is named by the keys
 * alone, so two writers of one value write the same node, and meet at its lock or at the commit, whatever their isolation.
 */
public record Index(Definition.Index definition, String id) {
    static final Fqn ALL_ENTRIES = Catalog.TOP.child("entries");

    /** The one attribute of an entry. */
    static final String CHILD = "child";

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

    public List<String> attributes() {
        return definition.attributes();
    }

    /** The parent of its entries, whose own attributes are its {@link IndexState}. */
    public Fqn entries() {
        return ALL_ENTRIES.child(id);
    }

    /** False once the view shows it dropped, altered or replaced for a rebuild. */
    public boolean isDefinedIn(Tree view) {
        return new Catalog(view).idOf(name()).equals(Optional.of(id));
    }

    /** The name of the entry that a child with these values has. */
    public String entryName(String child, List<?> values) {
        String keys = IndexKeys.keysOf(values);
        return isExclusive(values) ? keys : keys + IndexKeys.keyOfName(child);
    }

    Fqn entryOf(String child, List<?> values) {
        return entries().child(entryName(child, values));
    }

    /** The name of a child's entry, or null if the child does not exist. */
    public @Nullable String entryName(Node child) {
        return child.exists() ? entryName(child.name(), valuesOf(child::get)) : null;
    }

    /** The name of an entry's child, or null if the entry has been removed. */
    public static @Nullable String childOf(Node entry) {
        return (String) entry.get(CHILD);
    }

    /** A child's value or null for each attribute. */
    List<?> valuesOf(Function<String, @Nullable Object> child) {
        List<@Nullable Object> values = new ArrayList<>(attributes().size());
        for (String attribute : attributes()) {
            values.add(child.apply(attribute));
        }
        return values;
    }

    String rule() {
        return ruleOf(name(), id);
    }

    /** Says whether only one child may have the values. NaN and a missing value equal nothing, so they never clash. */
    boolean isExclusive(List<?> values) {
        return definition.unique() && values.stream().allMatch(value -> Values.areEqual(value, value));
    }

    QueryException clash(List<?> values, String child, String owner) {
        String shared = IntStream.range(0, values.size())
                .mapToObj(i -> attributes().get(i) + " = " + Values.toText(values.get(i)))
                .collect(Collectors.joining(" and "));
        return new QueryException("the unique index '" + name() + "' is broken: " + parent().child(child) + " and "
                + parent().child(owner) + " would both have " + shared);
    }
}
