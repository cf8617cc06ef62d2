package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The records of one file. It is read twice. The first reading learns what only the whole file tells, such as the type
 * of a column, so its names and values are provisional.
 */
interface Source {
    interface Sink {
        /** Starts a record, to which the following nodes belong. */
        void record(@Nullable String key, long line) throws IOException;

        /** Takes a node, by its path below the target. Children may come before their parents. */
        void node(Fqn path, Map<String, Object> attributes, long line);
    }

    void read(Sink sink) throws IOException;

    /** Called between the two readings. */
    default void conclude() {}

    /** Names a record by its position, padded so that the names sort as the positions do. */
    static String positionalName(long position, long count) {
        String digits = Long.toString(position);
        return "0".repeat(Math.max(0, Long.toString(count).length() - digits.length())) + digits;
    }
}
