package dev.coppice.cycle;

import org.osgi.annotation.versioning.ConsumerType;

/** Counts readers, so that a writer can tell when the earlier ones have left. No method may wait for a reader, or throw. */
@ConsumerType
public interface Cycle {
    /** Admits a reader, and returns the ticket to leave with. */
    int enter();

    /** Removes a reader. It is called once for each ticket, on the thread that entered. */
    void leave(int ticket);

    /**
     * Returns a stamp for {@link #hasPassed}. Every reader that the stamp does not cover sees what the caller did before
     * this call.
     */
    long mark();

    /** Moves the cycle on if it can, and says whether every reader that had entered before the stamp has left. */
    boolean hasPassed(long stamp);
}
