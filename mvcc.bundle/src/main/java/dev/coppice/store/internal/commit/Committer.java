package dev.coppice.store.internal.commit;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.hooks.Listeners;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.History;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Commits one batch: validate, install unpublished, store, publish. Only the leader of the {@link CommitQueue} runs it, so
 * one batch is in flight at a time, and a batch that the storage refuses is simply taken back.
 */
public final class Committer {
    private final Storage storage;
    private final History history;
    private final CommittedTree tree;
    private final RuleBook rules;
    private final Listeners listeners;
    private final Validator validator;
    private final Follower follower;

    // These need no ordering: other threads read them only for statistics, and may see them late.
    private long commits;
    private long batches;

    private boolean closed;

    public Committer(
            Storage storage,
            History history,
            CommittedTree tree,
            RuleBook rules,
            Listeners listeners,
            Validator validator,
            Follower follower) {
        this.storage = storage;
        this.history = history;
        this.tree = tree;
        this.rules = rules;
        this.listeners = listeners;
        this.validator = validator;
        this.follower = follower;
    }

    /**
     * Returns what the storage threw, if anything. The requests know of it too.
     *
     * @param addLatecomers adds the requests that have queued up since the batch was formed
     */
    @Nullable
    Throwable commit(List<CommitRequest> requests, Consumer<List<CommitRequest>> addLatecomers) {
        if (closed) {
            // Closing has ended every transaction, and each will report that.
            return null;
        }
        Batch batch = new Batch(requests, addLatecomers);
        Throwable refusal = null;
        try {
            // An empty batch needs no rules, and may be what a shared storage needs to make them readable again.
            if (!requests.isEmpty()) {
                rules.publish();
            }
            storage.commit(batch);
            batches += batch.accepted == 0 ? 0 : 1;
            commits += batch.accepted;
        } catch (RuntimeException | Error failure) {
            // First, and with no allocation: whatever else fails, nobody may take these for committed.
            for (int i = 0; i < requests.size(); i++) {
                requests.get(i).fail(failure);
            }
            history.truncate(batch.lastOfOthers);
            refusal = failure;
        }
        tree.publish(history.lastNumber());
        publishRules();
        batch.followed.forEach(listeners::enqueueForeign);
        for (int i = 0; i < requests.size(); i++) {
            CommitRequest request = requests.get(i);
            History.Entry entry = request.entry();
            if (entry != null) {
                request.holdListenersWith(listeners.enqueueOwn(entry, request.thread()));
            }
        }
        return refusal;
    }

    void close() {
        closed = true;
    }

    void addStatistics(Map<String, Long> statistics) {
        statistics.put("commits", commits);
        statistics.put("commit.batches", batches);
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

    private final class Batch implements Storage.Batch {
        private final List<CommitRequest> requests;
        private final Consumer<List<CommitRequest>> addLatecomers;
        private List<History.Entry> followed = List.of();

        /** The last commit that stands even if the storage refuses this batch. */
        private long lastOfOthers = history.lastNumber();

        private int accepted;
        private long rulesBeforeSeal;

        Batch(List<CommitRequest> requests, Consumer<List<CommitRequest>> addLatecomers) {
            this.requests = requests;
            this.addLatecomers = addLatecomers;
        }

        @Override
        public boolean isEmpty() {
            return requests.isEmpty();
        }

        @Override
        public void follow(Commit commit) {
            if (commit.number() != lastOfOthers + 1 || accepted > 0) {
                throw new IllegalStateException("commit " + commit.number() + " is out of order");
            }
            if (followed.isEmpty()) {
                followed = new ArrayList<>();
            }
            followed.add(follower.follow(commit));
            lastOfOthers = commit.number();
        }

        @Override
        public void skipTo(long commit, Runnable show) {
            follower.skipTo(commit, show);
            lastOfOthers = commit;
        }

        @Override
        public List<Commit> seal(long maxBytes) {
            addLatecomersIfShared();
            long room = maxBytes;
            for (CommitRequest request : requests) {
                room = request.fitInto(room, maxBytes);
            }
            return validate();
        }

        @Override
        public List<Commit> seal() {
            addLatecomersIfShared();
            return validate();
        }

        @Override
        public void unseal() {
            history.truncate(lastOfOthers);
            rules.revertTo(rulesBeforeSeal);
            requests.forEach(CommitRequest::reopen);
            accepted = 0;
        }

        @Override
        public boolean listDependencies(int max, Consumer<Fqn> paths, BiConsumer<Fqn, Fqn> ranges) {
            List<Footprint> passed = new ArrayList<>(requests.size());
            for (CommitRequest request : requests) {
                if (Ending.COMMITTED.equals(request.life().ending())) {
                    passed.add(request.footprint());
                }
            }
            ReadSet dependencies = Dependencies.of(passed, max);
            if (dependencies != null) {
                dependencies.forEach(paths, ranges);
            }
            return dependencies != null;
        }

        @Override
        public List<Commit> moveBehind(Runnable followOthers) {
            history.truncate(lastOfOthers);
            rules.revertTo(rulesBeforeSeal);
            accepted = 0;
            followOthers.run();
            List<Commit> moved = new ArrayList<>(requests.size());
            for (CommitRequest request : requests) {
                History.Entry entry = request.entry();
                if (entry != null) {
                    List<Commit.Write> writes = new ArrayList<>(entry.changes().size());
                    entry.changes().forEach(change -> writes.add(change.toWrite()));
                    Commit commit = new Commit(history.lastNumber() + 1, writes);
                    request.accept(follower.follow(commit));
                    moved.add(commit);
                }
            }
            accepted = moved.size();
            return moved;
        }

        private void addLatecomersIfShared() {
            if (storage.isShared() && !requests.isEmpty()) {
                // A shared storage may just have waited for its turn among the runtimes.
                // The commits that came meanwhile share that turn.
                addLatecomers.accept(requests);
            }
        }

        private List<Commit> validate() {
            rulesBeforeSeal = rules.latestGeneration();
            List<Commit> sealed = new ArrayList<>(requests.size());
            for (int i = 0; i < requests.size(); i++) {
                CommitRequest request = requests.get(i);
                try {
                    Commit commit = request.isSetAside() ? null : validator.admit(request);
                    if (commit != null) {
                        sealed.add(commit);
                    }
                } catch (RuntimeException failedRead) {
                    request.fail(failedRead);
                }
            }
            accepted = sealed.size();
            return sealed;
        }
    }
}
