package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.cluster.internal.storage.Log.Tail;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.support.Deadline;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;

/**
 * The commit protocol: validate with no lock, and append if nobody else has committed meanwhile. If somebody has, take the
 * batch back, follow, and validate again. Only the committing thread uses it.
 */
final class BatchWriter {
    /** A message or a value may have a gigabyte, and a path can take three bytes for each character. */
    static final long MAX_BATCH_BYTES = 256 << 20;

    /** A batch that has lost for this long claims the turn. */
    private static final Duration PATIENCE = Duration.ofMillis(50);

    private static final Duration LONGEST_STAND_BACK = Duration.ofMillis(2);
    private static final Duration PAUSE_FOR_ANOTHERS_TURN = Duration.ofMillis(1);

    private final Appender appender;
    private final Follower follower;
    private final RecentWrites recent;
    private final Turns turns;
    private final LongAdder racesLost = new LongAdder();

    /** Counts on from a random start, so that no two runtimes use the same. */
    private long lastBatchId = new SecureRandom().nextLong();

    /** How long the last attempt to store a batch took. */
    private Duration lastAttempt = Duration.ZERO;

    /**
     * The winner of a race learns of it first, and would win the next one too, with only its quickest threads in the batch.
     * So it stands back for a moment, in which the losers catch up and its own next batch fills.
     */
    private Deadline standBack = Deadline.after(Duration.ZERO);

    BatchWriter(Appender appender, Follower follower, RecentWrites recent, Turns turns) {
        this.appender = appender;
        this.follower = follower;
        this.recent = recent;
        this.turns = turns;
    }

    long racesLost() {
        return racesLost.sum();
    }

    /** Stores the transactions of the batch that pass validation, and says whether there were any. */
    boolean write(Storage.Batch batch) {
        follower.prepareToWrite(batch);
        if (!standBack.hasPassed()) {
            Interrupts.pause(standBack.left());
        }
        Deadline patience = Deadline.after(PATIENCE);
        boolean hasLost = false;
        boolean hasClaimedTurn = false;
        try {
            while (true) {
                List<Commit> commits = batch.seal(MAX_BATCH_BYTES);
                Optional<Tail> missed = commits.isEmpty() ? Optional.empty() : tryToStore(commits);
                if (missed.isEmpty()) {
                    if (hasLost) {
                        standBack =
                                Deadline.after(Collections.min(List.of(lastAttempt.dividedBy(2), LONGEST_STAND_BACK)));
                    }
                    return !commits.isEmpty();
                }
                batch.unseal();
                hasLost = true;
                racesLost.increment();
                follower.follow(missed.get(), batch);
                if (patience.hasPassed()) {
                    hasClaimedTurn = true;
                    turns.takeForBatch();
                    follower.catchUp(batch);
                } else if (missed.get().batches().isEmpty()) {
                    Interrupts.pause(PAUSE_FOR_ANOTHERS_TURN);
                }
            }
        } finally {
            if (hasClaimedTurn) {
                turns.endBatch();
            }
        }
    }

    /** Returns nothing if the commits are stored, and otherwise what this runtime has missed. */
    private Optional<Tail> tryToStore(List<Commit> commits) {
        BatchMark base = recent.position().batch();
        BatchMark mark = new BatchMark(
                base.lastCommit() + 1, commits.get(commits.size() - 1).number(), ++lastBatchId);
        long start = System.nanoTime();
        Optional<Tail> missed = appender.append(base, mark, LogFormat.encode(commits), follower.room());
        lastAttempt = Duration.ofNanos(System.nanoTime() - start);
        if (missed.isEmpty()) {
            commits.forEach(follower::show);
            recent.finishBatch(mark);
        }
        return missed;
    }
}
