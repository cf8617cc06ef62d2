package dev.coppice.store.internal;

import dev.coppice.store.StorageException;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/** A transaction on its way through the {@link CommitQueue}. The leader fills in the outcome. */
final class CommitRequest {
    final Lifecycle life;
    final TreeReader reader;
    final TreeWriter writer;
    final Thread thread = Thread.currentThread();

    /** The rules that the transaction has been through. */
    RuleBook.Edition obeyed;

    /** Set when those are out of date, so that it must catch up and try again. */
    boolean rulesChanged;

    /** Set when the transaction must let a starving one go first, and then try again. */
    Precedence.@Nullable Claim yieldTo;

    Precedence.@Nullable Claim yieldedTo;
    History.@Nullable Entry entry;

    @Nullable
    Throwable failure;

    /** Holds the listeners back until the locks are free. Set only if there are listeners. */
    @Nullable
    CountDownLatch unlocked;

    CommitRequest(Lifecycle life, TreeReader reader, TreeWriter writer) {
        this.life = life;
        this.reader = reader;
        this.writer = writer;
        this.obeyed = writer.interception.catchUp();
    }

    /** Returns when the transaction is committed, or throws. */
    void submitTo(CommitQueue queue) {
        if (writer.writes.copies().isEmpty()) {
            life.decide(Ending.COMMITTED);
        } else {
            queue.commit(this);
            while (yieldTo != null || rulesChanged) {
                if (yieldTo != null) {
                    writer.locks.awaitFree(yieldTo, yieldTo.timeLeft());
                    yieldedTo = yieldTo;
                    yieldTo = null;
                }
                rulesChanged = false;
                obeyed = writer.interception.catchUp();
                queue.commit(this);
            }
        }
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure != null) {
            // A whole batch may share the failure, and each thread needs a stack trace of its own.
            String cause = failure instanceof StorageException ? failure.getMessage() : failure.toString();
            throw new StorageException("the commit failed: " + cause, failure);
        }
        if (!Ending.COMMITTED.equals(life.ending())) {
            life.checkOpen();
            throw new StorageException("the commit failed: its batch was broken off");
        }
    }

    void fail(Throwable cause) {
        failure = cause;
        entry = null;
        yieldTo = null;
        rulesChanged = false;
        life.revokeCommit();
    }

    void locksReleased() {
        if (unlocked != null) {
            unlocked.countDown();
        }
    }
}
