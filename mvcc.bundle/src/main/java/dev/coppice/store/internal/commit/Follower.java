package dev.coppice.store.internal.commit;

import dev.coppice.storage.Commit;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.NodeCache;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.store.internal.versions.Version;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;

/**
 * What only a shared storage needs: applying the commits of other runtimes, and jumping over those that can no longer
 * be fetched. Only the commit leader calls it.
 */
public final class Follower {
    private static final System.Logger LOG = System.getLogger(Follower.class.getName());
    private static final Ending FELL_BEHIND = Ending.conflict(null, "this runtime fell too far behind the others");

    private final NodeCache cache;
    private final History history;
    private final CommittedTree tree;
    private final RuleBook rules;
    private final OpenTransactions transactions;
    private final Executor callbacks;

    /** Takes the executor on which the participants of ended transactions are told. */
    public Follower(
            NodeCache cache,
            History history,
            CommittedTree tree,
            RuleBook rules,
            OpenTransactions transactions,
            Executor callbacks) {
        this.cache = cache;
        this.history = history;
        this.tree = tree;
        this.rules = rules;
        this.transactions = transactions;
        this.callbacks = callbacks;
    }

    /** Installs the next commit, which is published with the batch. */
    History.Entry follow(Commit commit) {
        List<NodeChange> changes = new ArrayList<>();
        for (Commit.Write write : commit.writes()) {
            byte[] attributes = write.kind() == Commit.Kind.REMOVE ? null : write.attributes();
            changes.add(
                    new NodeChange(write.path(), cache.head(write.path()), new Version(commit.number(), attributes)));
        }
        rules.noteChanges(changes);
        return history.append(changes);
    }

    /**
     * Jumps to a later commit, and forgets all that is cached. No transaction is open meanwhile, and readers outside
     * transactions wait and read again.
     *
     * @param show makes the storage's reads show that commit
     */
    void skipTo(long commit, Runnable show) {
        LOG.log(
                Level.WARNING,
                "fell too far behind the shared storage; listeners do not hear of commits " + (history.lastNumber() + 1)
                        + " to " + commit);
        try {
            transactions.suspend(FELL_BEHIND, callbacks);
            history.skipTo(commit);
            show.run();
            cache.forgetAll(commit);
            tree.publish(commit);
            rules.invalidate();
        } catch (RuntimeException | Error halfDone) {
            transactions.refuse(
                    "the store could not catch up with the shared storage; close it and open it again", null);
            throw halfDone;
        } finally {
            transactions.resume();
        }
    }
}
