package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.commit.OtherRuntimes;
import dev.coppice.store.internal.commit.Precedence;
import dev.coppice.store.internal.commit.ReadSet;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.versions.Range;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * What one piece of work has learned from its lost attempts, so that it tries harder each time and finishes.
 *
 * <p>A retry locks the paths that it lost on before it takes its snapshot, which settles contention for hot nodes in the
 * order of arrival. Work that still loses, as a scan of a busy range can, claims {@link Precedence} for what it has read.
 * If it then loses on paths that it had not read before, the claim widens to their siblings, and at last to everything.
 */
final class Retries {
    private static final int CONFLICTS_BEFORE_PRECEDENCE = 6;
    private static final int SURPRISES_BEFORE_CLAIMING_ALL = 4;

    /** Work that is too slow for {@code store.historyLimit} fails in the end, since holding others back for it could take long. */
    private static final int MAX_SNAPSHOTS_TOO_OLD = 5;

    private static final long BACK_OFF_NANOS = 20_000;
    private static final Duration FIRST_CLAIM = Duration.ofMillis(100);
    private static final int MAX_DOUBLINGS = 16;

    private final CommitPipeline pipeline;
    private final OtherRuntimes others;

    /** Sorted, so that retries do not deadlock each other. */
    private final Set<Fqn> contested = new TreeSet<>();

    private final ReadSet worthProtecting = new ReadSet();
    private int conflicts;
    private int surprises;
    private int snapshotsTooOld;
    private long memoryToReserve;
    private long seniority;
    private Precedence.@Nullable Claim claim;

    Retries(CommitPipeline pipeline, OtherRuntimes others) {
        this.pipeline = pipeline;
        this.others = others;
    }

    /** The lock priority of the next attempt: its number of conflicts. Work with precedence outranks all that, the oldest first. */
    int priority() {
        return seniority == 0 ? conflicts : Integer.MAX_VALUE - (int) (seniority % (Integer.MAX_VALUE / 2));
    }

    /** Takes the memory, the locks and the precedence that the attempt needs. */
    void prepare(MvccTransaction tx) {
        if (memoryToReserve > 0) {
            tx.reserveMemory(memoryToReserve);
        }
        if (!contested.isEmpty()) {
            tx.lockBeforeSnapshot(contested);
        }
        if (seniority != 0) {
            ReadSet protectedPaths = new ReadSet();
            protectedPaths.addAll(worthProtecting);
            Precedence.Claim next = new Precedence.Claim(tx.life(), seniority, protectedPaths);
            tx.lockBeforeSnapshot(List.of(next));
            Duration duration =
                    FIRST_CLAIM.multipliedBy(1L << Math.min(conflicts - CONFLICTS_BEFORE_PRECEDENCE, MAX_DOUBLINGS));
            claim = next;
            others.holdBack(duration);
            pipeline.enforce(next, duration);
        }
    }

    /** Learns from an attempt that threw, and says whether another can succeed. */
    boolean shouldRetry(MvccTransaction tx) {
        Ending ending = tx.life().ending();
        if (ending == null) {
            return false;
        }
        return switch (ending.kind()) {
            case BY_ITS_USER, IMPOSED -> false;
            case SNAPSHOT_TOO_OLD -> ++snapshotsTooOld < MAX_SNAPSHOTS_TOO_OLD;
            case NO_MEMORY -> {
                memoryToReserve = 2 * tx.memoryNeeded();
                yield true;
            }
            case CONFLICT -> {
                noteConflict(ending.contested(), tx.reads());
                yield claim == null || !claim.wasBypassedByOwnThread();
            }
        };
    }

    /** Gives up the precedence of the attempt that has just ended, if it had one. */
    void finishAttempt() {
        if (claim != null) {
            pipeline.release(claim);
            claim = null;
            others.letGo();
        }
    }

    void backOff() {
        if (conflicts > 1 && seniority == 0) {
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(BACK_OFF_NANOS << conflicts));
        }
        if (Thread.currentThread().isInterrupted()) {
            throw new WaitException("interrupted before a transaction that lost a conflict could run again");
        }
    }

    private void noteConflict(@Nullable Fqn path, @Nullable ReadSet reads) {
        conflicts++;
        if (path != null) {
            contested.add(path);
        }
        if (claim != null && (path == null || !worthProtecting.covers(path))) {
            if (++surprises >= SURPRISES_BEFORE_CLAIMING_ALL) {
                worthProtecting.add(Range.everything());
            } else if (path != null) {
                worthProtecting.add(Range.siblings(path));
            }
        }
        if (conflicts >= CONFLICTS_BEFORE_PRECEDENCE) {
            seniority = seniority == 0 ? pipeline.nextSeniority() : seniority;
            if (reads != null) {
                worthProtecting.addAll(reads);
            }
        }
    }
}
