package dev.coppice.cluster.internal.storage;

import dev.coppice.support.Chore;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * Tells the other runtimes of this one's commits. An announcement wakes every runtime and a session of each, so a stream of commits
 * is not announced one by one. Instead the others are asked to {@linkplain Poller poll} for a span of time, which doubles while the
 * stream lasts. So they never poll in vain for much longer than they had reason to.
 *
 * <p>Invariant: after each commit, either an announcement is sent, or the span of an earlier one is still running. A span starts here
 * before it is sent, and so ends here before it ends for anybody else.
 */
final class Announcer implements AutoCloseable {
    static final Duration LONGEST_SPAN = Poller.INTERVAL.multipliedBy(32);

    /** A commit that comes this soon after the last span continues a stream. */
    private static final Duration LONGEST_LULL = Poller.INTERVAL.multipliedBy(2);

    private final Consumer<Duration> publish;
    private final LongSupplier clock;
    private final Chore thread = Chore.onRequest("coppice-cluster-announcer", this::announce);

    /** Only the thread writes it. A committer that sees an older one merely wakes the thread. */
    private volatile long spanEndNanos;

    /** Only the thread uses it. */
    private Duration span = Duration.ZERO;

    /** @param publish announces the last commit, with the span for which to poll; it does not throw */
    Announcer(Consumer<Duration> publish, LongSupplier clock) {
        this.publish = publish;
        this.clock = clock;
        this.spanEndNanos = clock.getAsLong() - LONGEST_LULL.toNanos();
    }

    void start() {
        thread.start();
    }

    /** Does not block. */
    void afterOwnCommit() {
        if (clock.getAsLong() - spanEndNanos >= 0) {
            thread.runSoon();
        }
    }

    @Override
    public void close() {
        thread.close();
    }

    private void announce() {
        long now = clock.getAsLong();
        long lull = now - spanEndNanos;
        if (lull >= 0) {
            span = lull < LONGEST_LULL.toNanos() ? spanAfter(span) : Duration.ZERO;
            spanEndNanos = now + span.toNanos();
            publish.accept(span);
        }
    }

    private static Duration spanAfter(Duration last) {
        if (last.isZero()) {
            return Poller.INTERVAL;
        }
        return last.equals(LONGEST_SPAN) ? last : last.multipliedBy(2);
    }
}
