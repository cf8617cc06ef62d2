package dev.coppice.cycle;

import org.osgi.annotation.versioning.ConsumerType;

/** Counts readers, so that a writer can tell when the earlier ones have left. No method may wait for a reader, or throw. */
@ConsumerType
public interface Cycle {
    /** Admits a reader, and returns the ticket to leave with. */
    int enter();

    void leave(int ticket);

    /** Returns a stamp of this moment. All that the caller did before is visible to the readers it does not cover. */
    long mark();

    /** Moves the cycle on if it can, and says whether every reader that had entered before the stamp has left. */
    boolean hasPassed(long stamp);
}
