package dev.coppice.store;

import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Hears of commits after they are visible. Pass it to {@link Store#listen}, or register it as a service with the property
 * {@link #SUBTREE}. Such a service hears of every commit made while it is registered: unregistering it waits for those that
 * are queued.
 */
@ConsumerType
@FunctionalInterface
public interface CommitListener {
    /** The service property that holds the path to listen below, such as {@code /orders}. A service without it is ignored. */
    String SUBTREE = "coppice.subtree";

    /** The service property that names the store to listen to. Without it, that is the default store. */
    String STORE = "coppice.store";

    /**
     * Called in commit order, on the store's one listener thread, after the transaction has released its locks. It may
     * use the store, also while that is closing. A throw is logged, and changes nothing else. If listeners fall far
     * behind, this runtime's writers to their subtrees wait for them, and they miss the commits of other runtimes,
     * which is logged.
     *
     * @param commit the number of the commit, which is the version of the nodes it wrote
     * @param changes those in the listener's subtree; never empty
     */
    void committed(long commit, List<Change> changes);
}
