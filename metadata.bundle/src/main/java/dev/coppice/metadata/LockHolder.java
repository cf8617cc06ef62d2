package dev.coppice.metadata;

import java.util.function.BooleanSupplier;
import org.osgi.annotation.versioning.ProviderType;

/** The objects that one statement uses. One thread may use it at a time. */
@ProviderType
public interface LockHolder extends AutoCloseable {
    /** The number by which it is listed and killed. */
    long id();

    /**
     * Returns the object, compiled if need be, and holds it with all that it depends on. A failure holds nothing new.
     *
     * @throws UnknownObjectException if it, or something it depends on, does not exist
     * @throws ObjectInUseException if a change blocks it, and the wait times out, would deadlock, or yields
     * @throws MetaException if this holder was killed, or the wait was interrupted
     * @throws IllegalStateException if this holder is closed
     * @throws RuntimeException whatever a loader threw
     */
    MetaObject lookup(MetaName name);

    /**
     * Has later waits end early, in a {@linkplain ObjectInUseException#isRetryable retryable} exception, once the
     * condition is true. A caller that holds locks which the registry cannot see uses it to prevent deadlocks through
     * them. The condition is polled under the registry's own lock, so it must be quick and must not use the registry.
     */
    void yieldWhen(BooleanSupplier condition);

    /** False if it was killed, something it holds is invalid, or the strategy has changed. Release it and look up again. */
    boolean isCurrent();

    /** Releases every object. The holder stays usable. */
    void release();

    /** Releases every object, and ends the holder. Closing again does nothing. */
    @Override
    void close();
}
