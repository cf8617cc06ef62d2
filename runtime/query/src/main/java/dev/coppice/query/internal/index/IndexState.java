package dev.coppice.query.internal.index;

import dev.coppice.store.Node;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.Map;
import java.util.Optional;

/**
 * How far an index is built. It is stored with its format on the parent of the entries, so that whatever loses the
 * entries loses their state too, and the index is then rebuilt.
 *
 * @param next the first name of a child that the builder has not reached
 */
record IndexState(Phase phase, String next) {
    /** The first release wrote format 1, and stored no state. */
    static final long FORMAT = 2;

    /** The names of all but the first two are stored. */
    enum Phase {
        /** The entries are missing, or of an older format. */
        OUTDATED,
        /** The entries are of a later format, and are left alone. */
        UNKNOWN,
        /** The creator is still waiting, and fails if the builder meets a duplicate. */
        CREATING,
        /** The creator's transaction has committed, so writers must keep duplicates out. */
        CREATED,
        /** It was in force before, so writers must keep duplicates out. */
        REBUILDING,
        READY
    }

    static IndexState read(Tree view, Index index) {
        Node node = view.get(index.entries()).snapshot();
        long format = node.get("format") instanceof Long stored ? stored : 1;
        return format == FORMAT
                ? new IndexState(Phase.valueOf(node.getText("phase")), node.getText("next"))
                : new IndexState(format < FORMAT ? Phase.OUTDATED : Phase.UNKNOWN, "");
    }

    /** The name of the index that a parent of entries belongs to, unless it has no state. */
    static Optional<String> indexNameOf(Node entries) {
        return Optional.ofNullable((String) entries.get("name"));
    }

    void write(Transaction tx, Index index) {
        tx.replace(
                index.entries(), Map.of("format", FORMAT, "name", index.name(), "phase", phase.name(), "next", next));
    }

    boolean isBuilding() {
        return phase == Phase.CREATING || phase == Phase.CREATED || phase == Phase.REBUILDING;
    }
}
