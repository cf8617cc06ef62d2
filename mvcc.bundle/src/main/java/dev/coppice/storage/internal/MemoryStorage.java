package dev.coppice.storage.internal;

import dev.coppice.prefetch.Batch;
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

/**
 * Keeps nodes on the heap until it is closed. Updates touch only the hash table; the order is kept beside it.
 *
 * <p>A commit allocates all it needs before it shows anything, so that it is whole or absent if memory runs out.
 */
public final class MemoryStorage implements Storage {
    /** The version of an entry that only holds the place of a node. */
    private static final long ABSENT = 0;

    /** It has no path: each update brings a new path object, which the collector would have to keep and copy. */
    @SuppressWarnings("ArrayRecordComponent") // Compared only by identity.
    private record State(long version, byte[] attributes) {}

    private final DenseMap<Fqn, State> nodes = new DenseMap<>();
    private final ConcurrentSkipListSet<Fqn> paths = new ConcurrentSkipListSet<>(ORDER);

    /** Only the committing thread writes it, after the nodes. */
    private volatile long lastCommit;

    @Override
    public long lastCommit() {
        return lastCommit;
    }

    @Override
    public @Nullable StoredNode read(Fqn path) {
        State state = nodes.get(path);
        return state == null || state.version == ABSENT ? null : new StoredNode(path, state.version, state.attributes);
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        List<StoredNode> found = new ArrayList<>();
        for (Fqn path : paths.subSet(from, to)) {
            if (found.size() == limit) {
                return new Page(found, path);
            }
            StoredNode node = read(path);
            if (node != null) {
                found.add(node);
            }
        }
        return new Page(found, null);
    }

    @Override
    public Page scanBackward(Fqn from, Fqn to, int limit) {
        List<StoredNode> found = new ArrayList<>();
        for (Fqn path : paths.subSet(from, to).descendingSet()) {
            if (found.size() == limit) {
                return new Page(found, found.get(limit - 1).path());
            }
            StoredNode node = read(path);
            if (node != null) {
                found.add(node);
            }
        }
        return new Page(found, null);
    }

    @Override
    public void commit(Batch batch) {
        long last = lastCommit;
        List<Fqn> written = new ArrayList<>(4);
        List<State> states = new ArrayList<>(4);
        for (Commit commit : batch.seal()) {
            last = commit.number();
            for (Commit.Write write : commit.writes()) {
                if (write.kind() == Commit.Kind.CREATE) {
                    nodes.compareAndSet(write.path(), null, new State(ABSENT, write.attributes()));
                    paths.add(write.path());
                }
                written.add(write.path());
                states.add(new State(write.kind() == Commit.Kind.REMOVE ? ABSENT : last, write.attributes()));
            }
        }
        for (int i = 0; i < states.size(); i++) {
            nodes.set(written.get(i), states.get(i));
        }
        lastCommit = last;
        forgetRemoved(written, states);
    }

    @Override
    public void setDurability(Durability durability) {}

    @Override
    public Map<String, Long> statistics() {
        return Map.of("memory.nodes", nodes.size());
    }

    @Override
    public void close() {}

    private void forgetRemoved(List<Fqn> written, List<State> states) {
        try {
            for (int i = 0; i < states.size(); i++) {
                if (states.get(i).version == ABSENT && nodes.compareAndSet(written.get(i), states.get(i), null)) {
                    paths.remove(written.get(i));
                }
            }
        } catch (OutOfMemoryError noRoom) {
            // The commit stands, and reads pass over what is left.
        }
    }
}
