package dev.coppice.transfer;

import org.osgi.annotation.versioning.ConsumerType;

/** Follows an import or export, on the thread that does it. If a method throws, the work ends with that exception. */
@ConsumerType
@FunctionalInterface
public interface Observer {
    /** Tells of something that the user should know: a guess about the file, or data that was left out or replaced. */
    void notice(String message);

    /**
     * Tells how far the work is, about once for each thousand records. Does nothing by default.
     *
     * @param stage such as {@code checking}
     * @param count the records or nodes that the stage has handled
     * @param fraction how much of the stage is done, from 0 to 1, or NaN if that is unknown
     */
    default void progress(String stage, long count, double fraction) {}
}
