package dev.coppice.disk.internal;

import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;

/** What the log assumes of SQLite: a write is atomic and durable, and one that fails may have happened or not. */
final class SimulatedTable implements NodeTable {
    volatile Consumer<Page> afterScan = page -> {};

    private final SimulatedDisk disk;
    private final ConcurrentSkipListMap<Fqn, StoredNode> nodes = new ConcurrentSkipListMap<>(Storage.ORDER);
    private volatile long checkpoint;

    SimulatedTable(SimulatedDisk disk) {
        this.disk = disk;
    }

    @Override
    public long checkpoint() {
        return checkpoint;
    }

    @Override
    public StoredNode read(Fqn path) {
        return nodes.get(path);
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        Page page = new Page(List.copyOf(nodes.subMap(from, to).values()), null);
        afterScan.accept(page);
        return page;
    }

    @Override
    public void write(Collection<DirtyNodes.Entry> entries, long lastCommit) {
        try {
            disk.fault.before("checkpoint");
            entries.forEach(entry -> nodes.compute(entry.path(), (path, old) -> entry.toNode()));
            checkpoint = lastCommit;
            disk.fault.before("checkpointed");
        } catch (IOException failure) {
            throw new StorageException("cannot write the table: " + failure.getMessage(), failure);
        }
    }

    @Override
    public long sizeInBytes() {
        return 0;
    }

    @Override
    public void close() {}
}
