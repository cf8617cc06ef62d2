package dev.coppice.storage.internal;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.support.DenseMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jspecify.annotations.Nullable;

/** Keeps nodes on the heap until it is closed. Updates touch only the hash table; the order is kept beside it. */
public final class MemoryStorage implements Storage {
    private final DenseMap<Fqn, StoredNode> nodes = new DenseMap<>();
    private final ConcurrentSkipListSet<Fqn> paths = new ConcurrentSkipListSet<>(ORDER);
    private volatile long lastCommit;

    @Override
    public long lastCommit() {
        return lastCommit;
    }

    @Override
    public @Nullable StoredNode read(Fqn path) {
        return nodes.get(path);
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        List<StoredNode> found = new ArrayList<>();
        for (Fqn path : paths.subSet(from, to)) {
            if (found.size() == limit) {
                return new Page(found, path);
            }
            StoredNode node = nodes.get(path);
            if (node != null) {
                found.add(node);
            }
        }
        return new Page(found, null);
    }

    @Override
    public void commit(Batch batch) {
        for (Commit commit : batch.seal()) {
            for (Commit.Write write : commit.writes()) {
                Fqn path = write.path();
                if (write.kind() == Commit.Kind.REMOVE) {
                    nodes.set(path, null);
                    paths.remove(path);
                } else if (nodes.set(path, new StoredNode(path, commit.number(), write.attributes())) == null) {
                    paths.add(path);
                }
            }
            lastCommit = commit.number();
        }
    }

    @Override
    public void setDurability(Durability durability) {}

    @Override
    public Map<String, Long> statistics() {
        return Map.of("memory.nodes", nodes.size());
    }

    @Override
    public void close() {}
}
