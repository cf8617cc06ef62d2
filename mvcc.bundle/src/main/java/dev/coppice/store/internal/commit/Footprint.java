package dev.coppice.store.internal.commit;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.Version;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * All that the commit pipeline knows of a transaction: what it read and what it wrote. Nothing in it changes while it is
 * being committed.
 *
 * @param snapshot the commit that it read at, or {@link #NO_COMMIT}
 * @param reads what must not have changed since the snapshot, or null if the isolation level does not care
 * @param removalsListedAt the commit as of which it listed the first subtree that it removes, or {@link #NO_COMMIT}
 * @param lockedVersions what get-for-update found, where the lock may not have kept other runtimes out
 * @param strict whether it conflicts with the removal of an ancestor, and does not create that ancestor again
 * @param rulesGeneration the generation of the rules that all its writes have been through
 * @param creations tells where the commit may not create an empty ancestor by itself, because a rule must hear of that
 * @param adds the part that was done at the commit, if there is one
 */
public record Footprint(
        long snapshot,
        @Nullable ReadSet reads,
        WorkingCopies writes,
        long removalsListedAt,
        Map<Fqn, Version> lockedVersions,
        boolean strict,
        long rulesGeneration,
        CreationWatch creations,
        @Nullable Adds adds) {
    public static final long NO_COMMIT = -1;

    /** It reads only immutable state, and calls no interceptor. */
    public interface CreationWatch {
        /**
         * Says whether a rule must hear of the path's creation, and has not.
         *
         * @param foundMissing whether the transaction found the path missing, and so has asked the rules that it knew then
         */
        boolean isWatched(Fqn path, boolean foundMissing);
    }

    /**
     * The adds to counters, and what interceptors did for them. They were made on a newer snapshot, and the transaction's user
     * has seen nothing of them. So a conflict in this part only sends the transaction back, to make them again.
     *
     * @param firstWrite the first of the working copies that this part added
     */
    public record Adds(long snapshot, @Nullable ReadSet reads, Set<Fqn> counters, int firstWrite) {}
}
