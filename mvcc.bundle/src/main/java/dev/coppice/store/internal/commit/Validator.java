package dev.coppice.store.internal.commit;

import dev.coppice.storage.Commit;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.NodeCache;
import dev.coppice.store.internal.versions.NodeChange;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides the fate of each transaction in a batch, and installs the versions of those that pass. Only the leader runs it. */
public final class Validator {
    private final NodeCache cache;
    private final History history;
    private final RuleBook rules;
    private final Precedence precedence;

    public Validator(NodeCache cache, History history, RuleBook rules, Precedence precedence) {
        this.cache = cache;
        this.history = history;
        this.rules = rules;
        this.precedence = precedence;
    }

    /** Records the outcome in the request, and returns the commit for the storage if there is one. */
    @Nullable
    Commit admit(CommitRequest request) {
        Lifecycle life = request.life();
        if (life.ending() != null) {
            return null;
        }
        Precedence.Claim claim = precedence.findAgainst(request);
        if (claim != null || !rules.isLatest(request.footprint().rulesGeneration())) {
            request.sendBack(claim);
            return null;
        }
        CommitCheck check = new CommitCheck(cache, history, request.footprint());
        Ending conflict = check.findConflict();
        List<NodeChange> changes = check.changes();
        if (conflict != null && check.addsAreStale()) {
            request.sendBackForAdds(conflict);
            return null;
        }
        if (conflict != null) {
            life.decide(conflict);
            return null;
        }
        if (!life.decide(Ending.COMMITTED) || changes.isEmpty()) {
            return null;
        }
        // Made first: once the versions are installed, a failure would have to take them back.
        List<Commit.Write> writes = new ArrayList<>(changes.size());
        for (NodeChange change : changes) {
            writes.add(change.toWrite());
        }
        Commit commit = new Commit(history.lastNumber() + 1, writes);
        rules.noteChanges(changes);
        request.accept(history.append(changes));
        return commit;
    }
}
