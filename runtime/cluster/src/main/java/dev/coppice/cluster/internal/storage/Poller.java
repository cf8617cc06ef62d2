package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.support.Chore;
import dev.coppice.support.Deadline;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Follows the log at short intervals, for as long as another runtime's {@link Announcer} has asked for that.
 *
 * <p>Invariant: a poll is requested after the end of each span, so no commit within the span is missed.
 */
final class Poller implements AutoCloseable {
    static final Duration INTERVAL = Duration.ofMillis(20);

    private final Runnable requestPoll;
    private final Chore thread = Chore.onRequest("coppice-cluster-poller", this::pollAfterInterval);

    /** Of the span that ends last. It is set before the thread is asked to run. */
    private final AtomicLong spanEndNanos = new AtomicLong(System.nanoTime());

    /** Only a hint: a commit follows the log anyway, and a poll would hold up the next. */
    private volatile boolean hasCommitted;

    Poller(Runnable requestPoll) {
        this.requestPoll = requestPoll;
    }

    void start() {
        thread.start();
    }

    /** Does not block. */
    void pollFor(Duration length) {
        if (!length.isZero()) {
            spanEndNanos.accumulateAndGet(
                    System.nanoTime() + length.toNanos(), (one, other) -> one - other > 0 ? one : other);
            thread.runSoon();
        }
    }

    void afterOwnCommit() {
        hasCommitted = true;
    }

    @Override
    public void close() {
        thread.close();
    }

    private void pollAfterInterval() {
        hasCommitted = false;
        for (Deadline interval = Deadline.after(INTERVAL); !interval.hasPassed(); ) {
            Interrupts.pause(interval.left());
        }
        boolean isLast = System.nanoTime() - spanEndNanos.get() >= 0;
        if (!isLast) {
            thread.runSoon();
        }
        if (isLast || !hasCommitted) {
            requestPoll.run();
        }
    }
}
