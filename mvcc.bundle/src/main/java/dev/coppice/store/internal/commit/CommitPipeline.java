package dev.coppice.store.internal.commit;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.Range;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The way into the commit stage. Each method waits its turn in the {@link CommitQueue}, and runs as or by the leader. */
public final class CommitPipeline {
    private final Committer committer;
    private final Pruner pruner;
    private final Precedence precedence;
    private final History history;
    private final CommitQueue queue = new CommitQueue(this::commitBatch);
    private final Consumer<List<CommitRequest>> addLatecomers = queue::addLatecomers;

    public CommitPipeline(Committer committer, Pruner pruner, Precedence precedence, History history) {
        this.committer = committer;
        this.pruner = pruner;
        this.precedence = precedence;
        this.history = history;
    }

    /** Returns when the request has its outcome. */
    public void commit(CommitRequest request) {
        queue.commit(request);
    }

    /** Returns when the batch in flight, if there is one, has been published. */
    public void awaitBatchInFlight() {
        queue.runAsLeader(() -> {});
    }

    /** Runs a task between two batches, on whichever thread leads. It must not throw. */
    public void runBetweenBatches(Runnable task) {
        queue.runAsLeader(task);
    }

    /** Orders claims; see {@link Precedence.Claim}. */
    public long nextSeniority() {
        return precedence.nextSeniority();
    }

    /** Puts a claim in force. A snapshot that is taken after this returns has every commit that the claim let through. */
    public void enforce(Precedence.Claim claim, Duration duration) {
        precedence.enforce(claim, duration);
        awaitBatchInFlight();
    }

    public void release(Precedence.Claim claim) {
        precedence.release(claim);
    }

    /** The paths in the range that have changed after a commit, which the caller must have pinned. */
    public Set<Fqn> changedSince(long commit, Range range) {
        Set<Fqn> changed = new HashSet<>();
        queue.runAsLeader(() -> history.findSince(commit, change -> {
            if (range.contains(change.path())) {
                changed.add(change.path());
            }
            return false;
        }));
        return changed;
    }

    /** Drops the old versions that no snapshot needs. Commits do that in passing, so this is for an idle store. */
    public void prune() {
        if (pruner.hasWork()) {
            queue.runAsLeader(pruner::prune);
        }
    }

    /** Takes back the memory for writes that the history has borrowed for a large commit, if open transactions need it. */
    public void reclaimWriteMemory() {
        if (pruner.isOverLimit()) {
            queue.runAsLeader(pruner::prune);
        }
    }

    public void addStatistics(Map<String, Long> statistics) {
        statistics.put("history.bytes", history.bytes());
        committer.addStatistics(statistics);
        queue.addStatistics(statistics);
    }

    /** Lets the commits that are queued finish. Later ones do not reach the storage. */
    public void close() {
        queue.runAsLeader(committer::close);
    }

    /** Commits an empty batch, so that a shared storage can apply the commits of other runtimes. Returns what it threw, if anything. */
    @Nullable
    Throwable commitNothing() {
        AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
        queue.runAsLeader(() -> failure.set(commitBatch(List.of())));
        return failure.get();
    }

    private @Nullable Throwable commitBatch(List<CommitRequest> requests) {
        Throwable refusal = committer.commit(requests, addLatecomers);
        pruner.afterCommit();
        return refusal;
    }
}
