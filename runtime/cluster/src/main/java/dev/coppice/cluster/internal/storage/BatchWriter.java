package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.cluster.internal.storage.Log.Answer;
import dev.coppice.cluster.internal.storage.Log.Outcome;
import dev.coppice.cluster.internal.storage.LogFormat.LoggedBatch;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.store.StorageException;
import dev.coppice.support.Deadline;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/**
 * The commit protocol: validate with no lock, and append unless others have since written something that the validation looked
 * at. If they have, take the batch back, follow them, and validate again. Only the committing thread uses it.
 */
final class BatchWriter {
    /** A message or a value may have a gigabyte, and a path can take three bytes for each character. */
    static final long MAX_BATCH_BYTES = 256 << 20;

    // A batch that has been overtaken this often, or refused for this long, claims the turn.
    private static final int PATIENCE_IN_LOSSES = 5;
    private static final Duration PATIENCE = Duration.ofMillis(50);

    private static final Duration PAUSE_FOR_ANOTHERS_TURN = Duration.ofMillis(1);

    private final Appender appender;
    private final Follower follower;
    private final RecentWrites recent;
    private final Turns turns;
    private final LongAdder racesLost = new LongAdder();

    /** Counts on from a random start, so that no two runtimes use the same. */
    private long lastBatchId = new SecureRandom().nextLong();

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
        Deadline patience = Deadline.after(PATIENCE);
        boolean hasClaimedTurn = false;
        try {
            for (int losses = 0; ; ) {
                List<Commit> commits = batch.seal(MAX_BATCH_BYTES);
                if (commits.isEmpty()) {
                    return false;
                }
                Submission submission =
                        Submission.of(batch, commits, recent.position().batch(), ++lastBatchId);
                Answer answer = appender.append(submission, follower.room());
                if (answer.outcome() == Outcome.STORED) {
                    showStored(batch, commits, answer.tail().batches(), submission.id());
                    return true;
                }

                batch.unseal();
                racesLost.increment();
                losses += answer.outcome() == Outcome.OVERTAKEN ? 1 : 0;
                follower.follow(answer.tail(), batch);
                if (losses >= PATIENCE_IN_LOSSES || patience.hasPassed()) {
                    hasClaimedTurn = true;
                    turns.takeForBatch();
                    follower.catchUp(batch);
                } else if (answer.outcome() == Outcome.NOT_YOUR_TURN) {
                    Interrupts.pause(PAUSE_FOR_ANOTHERS_TURN);
                }
            }
        } finally {
            if (hasClaimedTurn) {
                turns.endBatch();
            }
        }
    }

    /** Shows the batches that the log has put first, and then the commits, with the numbers that it has given them. */
    private void showStored(Storage.Batch batch, List<Commit> commits, List<LoggedBatch> passed, long id) {
        try {
            List<Commit> stored = passed.isEmpty() ? commits : batch.moveBehind(() -> follower.handOver(passed, batch));
            stored.forEach(follower::show);
            recent.finishBatch(new BatchMark(stored.get(0).number(), recent.lastCommit(), id));
        } catch (RuntimeException | OutOfMemoryError failure) {
            // The batch will be followed like one of another runtime.
            throw new StorageException(
                    "it was stored all the same, and is seen once this runtime has caught up: " + failure.getMessage(),
                    failure);
        }
    }
}
