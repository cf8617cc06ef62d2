package dev.coppice.disk.internal.run;

import dev.coppice.cycle.CycleDomain;

/** Puts off the deletion of a replaced table until no reader can be using it. */
public interface Retirement extends AutoCloseable {
    /** One reader's stay, during which no table that it finds is deleted. */
    interface Stay extends AutoCloseable {
        @Override
        void close();
    }

    /**
     * Starts a stay.
     *
     * @throws IllegalStateException if this is closed
     */
    Stay enter();

    /** Has the clean-up run once the present readers have left, and says whether it was taken. */
    boolean retire(Runnable cleanUp);

    /** Waits for the clean-ups so far, if it can. */
    void awaitCleanUps();

    /** Does the same, and turns new readers away. */
    @Override
    void close();

    /** Through a cycle domain, so that readers write to nothing that they share. */
    static Retirement through(CycleDomain domain) {
        return new CycleRetirement(domain);
    }

    /** For a storage that was opened with no cycle manager. A clean-up waits for the readers, and they for it. */
    static Retirement byLocking() {
        return new LockingRetirement();
    }
}
