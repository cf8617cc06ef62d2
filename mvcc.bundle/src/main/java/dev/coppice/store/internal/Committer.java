package dev.coppice.store.internal;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The commit stage: check, install unseen, store, publish. Only the leader of the {@link CommitQueue} runs it, so one
 * batch is in flight at a time, and a batch that the storage refuses is simply taken back.
 */
final class Committer {
    private final Engine engine;
    private final RuleBook rules;

    private final Storage storage;
    private final NodeCache cache;
    private final History history;
    private final CommittedTree tree;
    private final Pruner pruner;
    private final Precedence precedence;
    private final Listeners listeners;

    // Other threads read these for statistics, and may see them late.
    private long commits;
    private long batches;

    private boolean closed;

    Committer(Engine engine) {
        this.engine = engine;
        this.rules = engine.rules;
        this.storage = engine.storage;
        this.cache = engine.cache;
        this.history = engine.history;
        this.tree = engine.tree;
        this.pruner = engine.pruner;
        this.precedence = engine.precedence;
        this.listeners = engine.listeners;
    }

    /** Returns what the storage threw, if anything. The requests know of it too. */
    @Nullable
    Throwable commit(List<CommitRequest> requests) {
        if (closed) {
            // Closing has ended every transaction, and they will say so.
            return null;
        }
        Batch batch = new Batch(requests);
        Throwable refusal = null;
        try {
            rules.publish();
            storage.commit(batch);
            batches += batch.sealed == 0 ? 0 : 1;
            commits += batch.sealed;
        } catch (RuntimeException | Error failure) {
            // First, and with no allocation: whatever else fails, nobody may take these for committed.
            for (int i = 0; i < requests.size(); i++) {
                requests.get(i).fail(failure);
            }
            history.truncate(batch.followedUpTo);
            refusal = failure;
        }
        tree.publish(history.lastNumber());
        publishRules();
        batch.followed.forEach(entry -> listeners.enqueue(entry, null));
        for (CommitRequest request : requests) {
            if (request.entry != null) {
                listeners.enqueue(request.entry, request);
            }
        }
        pruner.afterCommit();
        return refusal;
    }

    private void publishRules() {
        try {
            rules.publish();
        } catch (RuntimeException unreadable) {
            // The next batch tries again, and fails if it cannot.
            System.getLogger(Committer.class.getName())
                    .log(System.Logger.Level.DEBUG, "cannot read the rules", unreadable);
        }
    }

    void close() {
        closed = true;
    }

    void addStatistics(Map<String, Long> statistics) {
        statistics.put("commits", commits);
        statistics.put("commit.batches", batches);
    }

    private final class Batch implements Storage.Batch {
        private final List<CommitRequest> requests;
        private final List<History.Entry> followed = new ArrayList<>();
        private long followedUpTo = history.lastNumber();
        private int sealed;

        Batch(List<CommitRequest> requests) {
            this.requests = requests;
        }

        @Override
        public boolean isEmpty() {
            return requests.isEmpty();
        }

        @Override
        public void follow(Commit commit) {
            if (commit.number() != followedUpTo + 1 || sealed > 0) {
                throw new IllegalStateException("commit " + commit.number() + " is out of turn");
            }
            List<NodeChange> changes = new ArrayList<>();
            for (Commit.Write write : commit.writes()) {
                byte[] attributes = write.kind() == Commit.Kind.REMOVE ? null : write.attributes();
                Version version = new Version(commit.number(), attributes);
                changes.add(new NodeChange(write.path(), cache.head(write.path()), version));
            }
            rules.draft(changes);
            followed.add(history.append(changes));
            followedUpTo = commit.number();
        }

        @Override
        public void skipTo(long commit, Runnable show) {
            System.getLogger(Committer.class.getName())
                    .log(
                            System.Logger.Level.WARNING,
                            "fell too far behind the shared storage; listeners do not hear of commits "
                                    + (followedUpTo + 1) + " to " + commit);
            engine.skipTo(commit, show);
            followedUpTo = commit;
        }

        @Override
        public List<Commit> seal() {
            if (storage.isShared() && !requests.isEmpty()) {
                // The storage has waited for its turn among the runtimes, and the next one is as far off.
                engine.commits.addLatecomers(requests);
            }
            List<Commit> accepted = new ArrayList<>(requests.size());
            for (CommitRequest request : requests) {
                try {
                    admit(request);
                } catch (RuntimeException failedRead) {
                    request.fail(failedRead);
                }
                if (request.entry != null) {
                    accepted.add(toCommit(request.entry));
                }
            }
            sealed = accepted.size();
            return accepted;
        }

        private void admit(CommitRequest request) {
            if (request.life.ending() != null || precedence.holdsBack(request)) {
                return;
            }
            if (!rules.isLatest(request.obeyed)) {
                request.rulesChanged = true;
                return;
            }
            CommitCheck check = new CommitCheck(cache, history, request);
            Ending conflict = check.findConflict();
            if (conflict != null) {
                request.life.decide(conflict);
            } else if (request.life.decide(Ending.COMMITTED) && !check.changes().isEmpty()) {
                rules.draft(check.changes());
                request.entry = history.append(check.changes());
            }
        }
    }

    private static Commit toCommit(History.Entry entry) {
        List<Commit.Write> writes = new ArrayList<>(entry.changes().size());
        for (NodeChange change : entry.changes()) {
            writes.add(change.toWrite());
        }
        return new Commit(entry.number(), writes);
    }
}
