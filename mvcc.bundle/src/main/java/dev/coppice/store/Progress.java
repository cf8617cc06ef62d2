package dev.coppice.store;

import org.osgi.annotation.versioning.ConsumerType;

/** Hears how far a long operation has come. It is called on the thread that started the operation. */
@ConsumerType
@FunctionalInterface
public interface Progress {
    /** The total of an operation that cannot tell how much is left. */
    long UNKNOWN = -1;

    /** Ignores all reports. */
    Progress NONE = (done, total) -> {};

    /**
     * Called after each step, in the unit that the operation documents. A throw stops the operation and reaches its
     * caller; the steps so far stay done.
     *
     * @param total an estimate that may change between calls, or {@link #UNKNOWN}
     */
    void report(long done, long total);
}
