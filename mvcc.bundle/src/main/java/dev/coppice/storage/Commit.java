package dev.coppice.storage;

import dev.coppice.store.Fqn;
import java.util.List;

/**
 * The writes of one transaction, at most one for each path.
 *
 * @param number one more than that of the commit before
 */
public record Commit(long number, List<Write> writes) {
    /** How a write relates to the state that the commit before left. */
    public enum Kind {
        CREATE,
        UPDATE,
        REMOVE
    }

    /**
     * The new state of one node.
     *
     * @param attributes all of them, encoded; empty for a removal
     */
    @SuppressWarnings("ArrayRecordComponent") // As in StoredNode.
    public record Write(Kind kind, Fqn path, byte[] attributes) {}
}
