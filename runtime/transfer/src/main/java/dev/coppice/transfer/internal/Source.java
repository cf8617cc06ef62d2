package dev.coppice.transfer.internal;

import dev.coppice.transfer.internal.shape.Shape;
import java.io.IOException;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The records of one file. It is read twice. The first reading learns what only the whole file tells, such as the type
 * of a column, so its names and values are provisional.
 */
interface Source {
    /** Takes what a reading finds. */
    interface Sink {
        /** Starts a record, to which the following nodes belong. */
        void record(@Nullable String key, long line) throws IOException;

        /** Takes a node. Children may come before their parents. */
        void node(ImportedNode node);
    }

    /**
     * Reads the file from its start.
     *
     * @param naming gives the name of a record that has no key, from its position in the file
     */
    void read(Sink sink, LongFunction<String> naming) throws IOException;

    /**
     * Ends the first reading, and returns the shape that the records give to the target. It is plain if the file is one
     * object or value, or an export: those describe the target by a node of their own.
     */
    Shape conclude();
}
