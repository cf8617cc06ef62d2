package dev.coppice.metadata;

import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.osgi.annotation.versioning.ConsumerType;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The locks under the objects, where several processes share the definitions. Register it as a service. The registry
 * takes a shared lock before it loads an object, and the lock stays cached until another process asks for it. Methods
 * are called from many threads, with no lock of the registry held.
 */
@ConsumerType
public interface SharedMetaLocks {
    /** How the locks call back. Any thread may, and no call waits for a holder. */
    @ProviderType
    interface Notices {
        /**
         * Says that another process wants to change the object; repeat it a few times a second while that is so. If
         * the result is empty, the object is now invalid, and the lock must be given up before a later {@link #share}
         * counts it as cached.
         *
         * @return the labels of the holders that keep it locked
         */
        List<String> blocking(MetaName name);

        /** Says that all cached locks are gone, which invalidates every object. */
        void lost();
    }

    /** Called once, before any other method. */
    void open(Notices notices);

    /**
     * Returns once this process has the shared lock, and can read the latest definition.
     *
     * @throws ObjectInUseException if the time runs out
     */
    void share(MetaName name, Duration timeout);

    /**
     * The same, for a caller with a {@linkplain LockHolder#yieldWhen yield condition}. Once that is true, a wait should end in a
     * retryable {@link ObjectInUseException}. The default ignores it.
     */
    default void share(MetaName name, Duration timeout, BooleanSupplier mustYield) {
        share(name, timeout);
    }

    /**
     * Returns once no other process has the shared lock, or can get it before {@link #readmit}.
     *
     * @throws ObjectInUseException if the time runs out; it names the holders
     */
    void exclude(MetaName name, Duration timeout);

    /** The same, with a yield condition as in {@link #share(MetaName, Duration, BooleanSupplier)}. */
    default void exclude(MetaName name, Duration timeout, BooleanSupplier mustYield) {
        exclude(name, timeout);
    }

    /** Undoes {@link #exclude}. It does not throw. */
    void readmit(MetaName name);
}
