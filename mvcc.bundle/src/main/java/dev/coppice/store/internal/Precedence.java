package dev.coppice.store.internal;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Lets one starving transaction run while the commits of others wait, so that nothing can invalidate its reads.
 *
 * <p>They wait on a lock that it holds, with the claim as the key. If it then needs a lock of theirs, the lock manager
 * sees the cycle, and they give way for their lower priority. A claim lapses after a time, so that a starving
 * transaction that blocks does not stop the store.
 */
final class Precedence {
    private static final Duration QUEUE_TIMEOUT = Duration.ofSeconds(10);

    static final class Claim {
        private final Thread thread = Thread.currentThread();
        private final Lifecycle claimant;
        private volatile long deadlineNanos;
        private volatile boolean bypassedByOwnThread;

        Claim(Lifecycle claimant) {
            this.claimant = claimant;
        }

        Duration timeLeft() {
            return Duration.ofNanos(deadlineNanos - System.nanoTime());
        }

        /** Says whether the work itself committed another transaction, to which it may lose for ever. */
        boolean wasBypassedByOwnThread() {
            return bypassedByOwnThread;
        }

        @Override
        public String toString() {
            return "the precedence of " + claimant;
        }
    }

    /** Starving transactions take turns. */
    private final Semaphore turn = new Semaphore(1, true);

    private volatile @Nullable Claim current;

    /** Waits for the turn, and says whether it came. If so, {@link #release} must follow. */
    boolean awaitTurn() throws InterruptedException {
        return turn.tryAcquire(QUEUE_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** Holds back the commits of later batches. The claimant must hold the claim's lock. */
    void enforce(Claim claim, Duration patience) {
        claim.deadlineNanos = System.nanoTime() + patience.toNanos();
        current = claim;
    }

    void release() {
        current = null;
        turn.release();
    }

    /** Says whether the request has to wait, and if so notes in it for what. */
    boolean holdsBack(CommitRequest request) {
        Claim claim = current;
        if (claim == null || claim.claimant == request.life || claim == request.yieldedTo) {
            return false;
        }
        if (claim.thread == request.thread) {
            claim.bypassedByOwnThread = true;
            return false;
        }
        request.yieldTo = claim;
        return true;
    }
}
