package dev.coppice.store.internal.hooks;

import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.NodeChange;
import java.util.List;

/**
 * The committed rules.
 *
 * <p>Invariant: a transaction commits only if it has been through the rules that are in force at its commit. It notes
 * the generation that it caught up with, and the commit leader sends it back if the rules have changed since, even in a
 * commit that is not published yet.
 */
public final class RuleBook {
    private final CommittedTree tree;

    /** Only the commit leader writes it. A writer that reads it late is sent back at its commit. */
    private volatile RuleSet inForce;

    /** The generation after all commits so far, published or not. Only the commit leader uses it. */
    private long latestGeneration;

    public RuleBook(CommittedTree tree) {
        this.tree = tree;
        this.inForce = RuleSet.decode(0, tree.latest(RuleSet.NODE));
    }

    public RuleSet inForce() {
        return inForce;
    }

    public boolean isLatest(long generation) {
        return generation == latestGeneration;
    }

    /** Starts a new generation if these changes, which are not published yet, touch the rules. */
    public void noteChanges(List<NodeChange> changes) {
        for (int i = 0; i < changes.size(); i++) {
            if (changes.get(i).path().equals(RuleSet.NODE)) {
                invalidate();
            }
        }
    }

    public long latestGeneration() {
        return latestGeneration;
    }

    /** Forgets the generations of commits that were taken back before they were published. */
    public void revertTo(long generation) {
        latestGeneration = generation;
    }

    /** Starts a new generation. */
    public void invalidate() {
        latestGeneration++;
    }

    /** Puts the published rules in force. The leader calls it between batches, whether or not the last was stored. */
    public void publish() {
        if (!isLatest(inForce.generation())) {
            inForce = RuleSet.decode(latestGeneration, tree.latest(RuleSet.NODE));
        }
    }
}
