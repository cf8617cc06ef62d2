package dev.coppice.disk.internal.table;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Steps through entries in key order, or in its reverse. It starts before the first. One thread uses it. */
public interface Cursor extends AutoCloseable {
    /** Returns the next entry, which stays valid until the next call, or null at the end. */
    @Nullable
    Entry next() throws IOException;

    /** Gives up its buffers. The last entry is not valid afterwards. */
    @Override
    default void close() {}
}
