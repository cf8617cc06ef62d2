package dev.coppice.store.internal.maintenance;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Progress;
import dev.coppice.store.StoreException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.transaction.MvccTransaction;
import dev.coppice.store.internal.transaction.Transactions;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.support.Chore;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;

/**
 * Removes expired nodes, in ordinary transactions, on a thread that starts when the store gets its first deadline.
 *
 * <p>Readers do not depend on it: they pass over an expired node whether or not it has been removed. So it never waits for a
 * lock, and leaves a node that it cannot remove now for a later round. Runtimes that share a storage may both try; the commit
 * lets one of them through, and the other finds the node gone.
 */
public final class Reaper {
    private static final System.Logger LOG = System.getLogger(Reaper.class.getName());
    private static final Duration INTERVAL = Duration.ofMillis(100);
    private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(1);
    private static final int BATCH_NODES = 200;

    private record Due(Fqn entry, Fqn path, long deadline) {}

    private final Deadlines deadlines;
    private final Transactions transactions;
    private final CommitPipeline pipeline;
    private final boolean readOnly;
    private final Chore thread = new Chore("coppice-expiry", INTERVAL, this::runUnlessPaused);
    private final AtomicBoolean started = new AtomicBoolean();

    /** Held for a round, since recounts of the earliest deadline must not overlap. */
    private final ReentrantLock round = new ReentrantLock();

    /** The nodes that the last round could not remove for another reason than a lock. Volatile for the statistics. */
    private volatile long failures;

    /** Volatile, so that a round stops between two transactions. */
    private volatile boolean closed;

    @GuardedBy("round")
    private long failuresInRound;

    /** Only the reaper's thread uses it. */
    private long pausedUntilNanos = System.nanoTime();

    public Reaper(Deadlines deadlines, Transactions transactions, CommitPipeline pipeline, boolean readOnly) {
        this.deadlines = deadlines;
        this.transactions = transactions;
        this.pipeline = pipeline;
        this.readOnly = readOnly;
    }

    /** Starts the thread if there are deadlines. After {@link #close} it ends at once. */
    public void startIfNeeded() {
        if (deadlines.earliest() != NodeHeader.NEVER && !started.getAndSet(true)) {
            thread.start();
        }
    }

    /** Removes all that has expired and can be removed. */
    public void run() {
        round.lock();
        try {
            long now = deadlines.timeIfDue(deadlines.earliest());
            if (now != Deadlines.NONE_DUE) {
                failuresInRound = 0;
                if (!readOnly) {
                    removeAllDue(now);
                }
                failures = failuresInRound;
                recount();
            }
        } finally {
            round.unlock();
        }
    }

    public void addStatistics(Map<String, Long> statistics) {
        statistics.put("expiry.failing", failures);
    }

    /** Waits for the transaction under way. */
    public void close() {
        closed = true;
        thread.close();
    }

    private void runUnlessPaused() {
        if (System.nanoTime() - pausedUntilNanos >= 0) {
            run();
            pausedUntilNanos = System.nanoTime() + (failures > 0 ? PAUSE_AFTER_FAILURE.toNanos() : 0);
        }
    }

    @GuardedBy("round")
    private void removeAllDue(long now) {
        for (List<Due> batch = dueAfter("", now); !batch.isEmpty() && !closed; ) {
            try {
                remove(batch);
            } catch (RuntimeException someNodeResists) {
                for (Due due : batch) {
                    removeAlone(due);
                }
            }
            batch = dueAfter(batch.get(batch.size() - 1).entry.name() + '\0', now);
        }
    }

    private List<Due> dueAfter(String from, long now) {
        return transactions.computeInBackground(tx -> {
            // A restore puts the rules in force last, and they must hear of the removals.
            if (tx.get(Backups.RESTORING).exists()) {
                return List.of();
            }
            return tx.children(Deadlines.QUEUE, from, Deadlines.firstEntryAt(now + 1)).stream()
                    .map(Node::snapshot)
                    .filter(Node::exists)
                    .limit(BATCH_NODES)
                    .map(entry -> new Due(entry.path(), Deadlines.pathOfEntry(entry), Deadlines.deadlineOfEntry(entry)))
                    .toList();
        });
    }

    private void remove(List<Due> batch) {
        transactions.computeInBackground(tx -> {
            tx.preloadForWrites(batch.stream()
                    .collect(Collectors.toMap(Due::path, due -> Map.<String, Object>of(), (one, same) -> one)));
            for (Due due : batch) {
                // An entry whose node has another deadline was renewed just now, or is left from a salvaged store.
                tx.removeStored(isStillDue(tx, due) ? due.path : due.entry);
            }
            return true;
        });
    }

    /** Falls back on a removal in batches, for a subtree that is too large for one transaction. */
    @GuardedBy("round")
    private void removeAlone(Due due) {
        try {
            try {
                remove(List.of(due));
            } catch (WaitException locked) {
                throw locked;
            } catch (StoreException perhapsTooLarge) {
                new BatchedRemoval(transactions, due.path, Progress.NONE)
                        .runWhile(tx -> !closed && isStillDue(tx, due));
            }
        } catch (WaitException locked) {
            LOG.log(Level.DEBUG, "an expired node is locked", locked);
        } catch (RuntimeException failure) {
            boolean first = failures == 0 && failuresInRound == 0;
            failuresInRound++;
            LOG.log(
                    first && !closed ? Level.WARNING : Level.DEBUG,
                    due.path + " has expired and is hidden, but cannot be removed yet: " + failure.getMessage());
        }
    }

    private static boolean isStillDue(MvccTransaction tx, Due due) {
        return tx.lockDeadline(due.path) == due.deadline;
    }

    private void recount() {
        pipeline.runBetweenBatches(deadlines::startRecount);
        long head = transactions.computeInBackground(tx -> tx.children(Deadlines.QUEUE).stream()
                .findFirst()
                .map(Deadlines::deadlineOfEntry)
                .orElse(NodeHeader.NEVER));
        pipeline.runBetweenBatches(() -> deadlines.finishRecount(head));
    }
}
