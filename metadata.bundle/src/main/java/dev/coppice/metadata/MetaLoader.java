package dev.coppice.metadata;

import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;
import org.osgi.annotation.versioning.ProviderType;

/** Compiles the objects of one kind. Register it as a service; its objects are invalidated when it goes. */
@ConsumerType
public interface MetaLoader<T> {
    /** Finds what an object depends on. Use it only during {@link #load}, on that thread, and let what it throws pass. */
    @ProviderType
    interface Dependencies {
        /**
         * Returns an object, loading it if need be, and records the dependency. In a recursion it has no value yet.
         *
         * @throws UnknownObjectException if it does not exist
         */
        MetaObject require(MetaName name);
    }

    /** The kind of the objects that it compiles, which never changes. Of several loaders with one kind, the first that was registered is used. */
    String kind();

    /**
     * Compiles the committed definition, or returns null if there is none. It runs on the thread of a lookup, with no
     * lock held, and for one name at most once at a time. A throw reaches that lookup, and nothing is cached.
     */
    @Nullable
    T load(String name, Dependencies dependencies);

    /** Called exactly once for each value, when nobody can use it any more, on any thread. A throw is logged. */
    default void dispose(T value) {}

    /** How many objects of this kind are cached, before the oldest are invalidated. */
    default int capacity() {
        return 10_000;
    }

    /** False if no change ever locks these objects, so that other processes need not hear of them. */
    default boolean isAlterable() {
        return true;
    }
}
