package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import org.jspecify.annotations.Nullable;

/** One state of a node, which may be that it is missing. The state is immutable; its past is cut off in time. */
final class Version {
    /** The attributes of a node that has none. */
    static final byte[] NO_ATTRIBUTES = {};

    /** Headers and references of a version and its array. */
    private static final int OVERHEAD = 48;

    final long commit;

    /** Null in a tombstone. */
    final byte @Nullable [] attributes;

    /** The version that this one replaced, for as long as a snapshot may need it. */
    volatile @Nullable Version older;

    /** Read since the cache's clock hand last came by. Races on it only blur the order of eviction. */
    boolean used;

    /**
     * Set before it becomes its node's head in the cache, and cleared before a later commit is published. Whoever holds
     * the version and finds this set can spare the lookup.
     */
    boolean isHead;

    Version(long commit, byte @Nullable [] attributes) {
        this.commit = commit;
        this.attributes = attributes;
    }

    /** The state of a path that the storage does not have. */
    static Version unstored(Fqn path) {
        return new Version(0, path.isRoot() ? NO_ATTRIBUTES : null);
    }

    boolean exists() {
        return attributes != null;
    }

    int weight() {
        return OVERHEAD + (attributes == null ? 0 : attributes.length);
    }

    /** Returns the newest version up to that commit, or null if it has been cut off. */
    @Nullable
    Version asOf(long visibleCommit) {
        Version version = this;
        while (version != null && version.commit > visibleCommit) {
            version = version.older;
        }
        return version;
    }
}
