package dev.coppice.metadata;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Caches compiled objects of any kind, and keeps them right while their definitions change.
 *
 * <pre>{@code
 * try (LockHolder holder = attachment.newLockHolder("render")) {
 *     holder.lookup(new MetaName("template", "invoice")).value(Template.class).render();
 * }
 * }</pre>
 *
 * <p>The service is safe for any number of threads, and stays registered while its {@link MetaStrategy} is swapped.
 */
@ProviderType
public interface MetaObjectRegistry {
    /** Creates the identity of one user, such as a connection. It holds nothing itself. */
    Attachment attach(String label);

    /** Creates a holder that keeps objects from being disposed of, and blocks no change. */
    ReferenceHolder newReferenceHolder(String label);

    /**
     * Invalidates an object and its dependents at once, for a change that no transaction made. It waits for nobody, and
     * tells no other process.
     */
    void invalidate(MetaName name);

    /** The valid objects, and the invalid ones that are still held. */
    List<MetaObject> objects();

    /** The holders and changes that hold something, oldest first. */
    List<HolderInfo> holders();

    /**
     * Takes a lock holder's locks away, and makes its next lookup fail. Work that it has under way finishes on the
     * objects it has.
     *
     * @return false if there is no such lock holder
     */
    boolean kill(long holderId);

    /** Returns the settings in force and the state of any swap. */
    MetaStatus status();
}
