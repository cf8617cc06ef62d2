package dev.coppice.store.internal.versions;

import dev.coppice.store.Fqn;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Bounds the last change of the nodes that have left the cache. Paths share the bounds by their hash codes, so that one node
 * which is evicted soon after its commit casts doubt on few others. One thread at a time writes, and any may read.
 *
 * <p>Invariant: a bound is raised before its node is removed, and both are volatile writes. So whoever misses a node and
 * then asks here has a bound on that node's last change.
 */
final class Evictions {
    private static final int BOUND_BITS = 12;

    private final AtomicLongArray bounds = new AtomicLongArray(1 << BOUND_BITS);

    /** Notes that a node is about to be evicted, whose last change was that commit. */
    void note(Fqn path, long commit) {
        raise(indexOf(path), commit);
    }

    /** Notes that all nodes are, as if each had changed in that commit. */
    void noteAll(long commit) {
        for (int index = 0; index < bounds.length(); index++) {
            raise(index, commit);
        }
    }

    /** If this is false after a miss, the node that was missed has not changed since that commit. */
    boolean mayHaveChanged(Fqn path, long sinceCommit) {
        return bounds.get(indexOf(path)) > sinceCommit;
    }

    private void raise(int index, long commit) {
        if (commit > bounds.get(index)) {
            bounds.set(index, commit);
        }
    }

    private static int indexOf(Fqn path) {
        return (path.hashCode() * 0x9E3779B9) >>> (Integer.SIZE - BOUND_BITS);
    }
}
