package dev.coppice.disk.internal;

import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.util.Collection;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where checkpoints go. Reads follow the rules of {@link Storage}, and may run beside one {@link #write}. */
interface NodeTable extends AutoCloseable {
    /** The last commit of the last checkpoint. */
    long checkpoint();

    @Nullable
    StoredNode read(Fqn path);

    Page scan(Fqn from, Fqn to, int limit);

    /** Stores the entries and the number of their last commit, atomically and durably. */
    void write(Collection<DirtyNodes.Entry> entries, long lastCommit);

    long sizeInBytes();

    /** Reports damage to the table's own structure. */
    default void check(Consumer<String> problems) {}

    @Override
    void close();
}
