package dev.coppice.store;

import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;

/** Hears of commits after they are visible. Register it with {@link Store#listen}. */
@ConsumerType
@FunctionalInterface
public interface CommitListener {
    /**
     * Called in commit order, on the store's one listener thread, after the transaction has released its locks. It may
     * use the store. A throw is logged, and changes nothing else. If listeners fall far behind, this runtime's writers wait for
     * them, and they miss the commits of other runtimes, which is logged.
     *
     * @param commit the number of the commit, which is the version of the nodes it wrote
     * @param changes those in the listener's subtree; never empty
     */
    void committed(long commit, List<Change> changes);
}
