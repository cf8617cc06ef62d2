package dev.coppice.cycle;

import org.osgi.annotation.versioning.ProviderType;

/**
 * The readers and the garbage of one structure. Safe for any number of threads.
 *
 * <p>A clean-up runs once, on a writer's thread or the manager's, with no cycle lock held. Those of one domain run one
 * at a time, in the order they were retired. One that throws is logged and counted, and disturbs no other.
 */
@ProviderType
public interface CycleDomain extends AutoCloseable {
    /**
     * Keeps whatever this thread finds in the structure from being cleaned up. It never waits, and locks may nest.
     *
     * @throws IllegalStateException if the domain is closed
     */
    CycleLock lock();

    /** Says whether this thread holds a lock of this domain that is not suspended. */
    boolean isLocked();

    /** Throws {@link IllegalStateException} unless {@link #isLocked}. */
    void checkLocked();

    /**
     * Has the clean-up run once the present readers have left. The object must be unlinked already.
     *
     * <p>When {@code cycle.limit} clean-ups are pending, the caller waits for room, for up to {@code cycle.timeout}. A
     * caller inside a cycle lock or a clean-up cannot wait, and is given room for as many again.
     *
     * @throws CycleException if there is no room. The clean-up was not taken, and may be retired again.
     * @throws IllegalStateException if the domain is closed
     */
    void retire(Runnable cleanUp);

    /**
     * Runs {@code relink}, which unlinks an object, and returns when every reader that could have seen the old link has
     * left. The caller can then clean up by itself.
     *
     * @throws CycleException if a reader stays for longer than {@code cycle.timeout}, or the wait is interrupted
     * @throws IllegalStateException inside a cycle lock of any domain, where it would wait for itself. Nothing is
     *     unlinked then.
     */
    void pump(Runnable relink);

    /**
     * Returns when the present readers have left, and all clean-ups retired so far have run.
     *
     * @throws CycleException if a reader stays for longer than {@code cycle.timeout}, or the wait is interrupted
     * @throws IllegalStateException inside a cycle lock or a clean-up
     */
    void barrier();

    /**
     * Creates an arena of at most that many bytes, whose readers hold locks of this domain.
     *
     * @throws IllegalArgumentException if the capacity is negative, or a terabyte or more
     */
    Arena newArena(long capacity);

    /**
     * Refuses new readers, and waits until the present ones have left and all clean-ups have run. If the wait fails, the
     * pending clean-ups still run when the last reader leaves.
     *
     * @throws CycleException if a reader stays for longer than {@code cycle.timeout}, or the wait is interrupted
     * @throws IllegalStateException inside a cycle lock or a clean-up
     */
    @Override
    void close();
}
