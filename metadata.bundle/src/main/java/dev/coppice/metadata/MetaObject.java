package dev.coppice.metadata;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** One compiled version of an object. Safe for any number of threads. */
@ProviderType
public interface MetaObject {
    /** A number that no other version of any object in this registry has. */
    long id();

    /** The name that it was looked up by. */
    MetaName name();

    /**
     * Returns what the loader made. Use it only while a holder has this object, or one that depends on it.
     *
     * @throws IllegalStateException if it is still being loaded, as in a recursion, or has been disposed of
     * @throws ClassCastException if it has another type
     */
    <T> T value(Class<T> type);

    /** True until it, or something it depends on, changes. */
    boolean isValid();

    /** True while a change is about to drop it, and after that change has committed. */
    boolean isDropping();

    /** How many holders and valid dependents have it. An invalid object is disposed of when that reaches zero. */
    int interest();

    /** What its loader asked for directly. */
    List<MetaObject> dependencies();
}
