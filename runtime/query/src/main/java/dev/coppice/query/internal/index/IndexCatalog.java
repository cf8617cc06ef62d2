package dev.coppice.query.internal.index;

import dev.coppice.query.Definition;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.catalog.Names;
import dev.coppice.store.Fqn;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Takes an index from its definition to its removal, by writing its rule, its state and the list of ready indexes.
 *
 * <p>Each format has its own kind of rule. A runtime of an older release has no interceptor for the current kind, so on a
 * shared database its writes to indexed nodes are refused, and its queries scan. It can neither damage nor misread the
 * entries.
 */
final class IndexCatalog {
    static final String RULE_KIND = "format-" + IndexState.FORMAT + " index";
    static final String OLD_RULE_KIND = "index";

    /** Has an attribute for each index that was built, so that a planner finds them all in one node. */
    private static final Fqn BUILT = Catalog.TOP.child("ready");

    private IndexCatalog() {}

    /** From this commit on, every writer maintains the index. */
    static void add(Transaction tx, Index index, IndexState.Phase phase) {
        tx.rules().put(RULE_KIND, index.rule(), Names.checkVisible(index.parent()));
        new IndexState(phase, "").write(tx, index);
    }

    static void markReady(Transaction tx, Index index) {
        new IndexState(IndexState.Phase.READY, "").write(tx, index);
        // The first release reads the first four items, so further attributes follow them.
        List<String> attributes = index.attributes();
        List<Object> parts = new ArrayList<>(List.of(
                index.id(),
                index.parent().toString(),
                attributes.get(0),
                index.definition().unique()));
        parts.addAll(attributes.subList(1, attributes.size()));
        tx.put(BUILT, index.name(), parts);
    }

    /** Leaves the entries to the {@link IndexMaintenance}, since there may be more than fit in a transaction. */
    static void remove(Transaction tx, Index index) {
        tx.rules().remove(RULE_KIND, index.rule());
        tx.rules().remove(OLD_RULE_KIND, index.rule());
        tx.removeAttribute(BUILT, index.name());
    }

    /** Replaces an outdated index by an empty one with a new id, unless somebody else has replaced or dropped it. */
    static Optional<Index> replaceOutdated(Transaction tx, Index outdated) {
        tx.getForUpdate(Catalog.pathOf(outdated.name()));
        if (!outdated.isDefinedIn(tx)) {
            return Optional.empty();
        }
        Catalog.Entry entry = Catalog.Entry.withNewId(outdated.definition());
        Index index = new Index(outdated.definition(), entry.id());
        new Catalog(tx).put(entry);
        remove(tx, outdated);
        add(tx, index, IndexState.Phase.REBUILDING);
        return Optional.of(index);
    }

    /** The indexes on a parent's children that were built, in whichever format, by name. */
    static List<Index> builtOn(Tree view, Fqn parent) {
        String path = parent.toString();
        List<Index> indexes = new ArrayList<>();
        view.get(BUILT).attributes().forEach((name, value) -> {
            if (value instanceof List<?> parts && parts.get(1).equals(path)) {
                List<String> attributes = new ArrayList<>(List.of((String) parts.get(2)));
                parts.subList(4, parts.size()).forEach(further -> attributes.add((String) further));
                Definition.Index definition = new Definition.Index(name, parent, attributes, (Boolean) parts.get(3));
                indexes.add(new Index(definition, (String) parts.get(0)));
            }
        });
        indexes.sort(Comparator.comparing(Index::name));
        return indexes;
    }
}
