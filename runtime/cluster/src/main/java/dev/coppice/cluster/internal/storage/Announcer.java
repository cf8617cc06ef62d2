package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.support.Chore;
import dev.coppice.support.Deadline;
import java.time.Duration;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Tells the other runtimes of this one's commits. Each announcement wakes every runtime, so a stream of commits shares one in
 * each gap, also among runtimes: whoever hears of a commit fetches all before it too.
 *
 * <p>Invariant: each commit is followed, within about a gap, by an announcement of its number or a later one.
 */
final class Announcer implements AutoCloseable {
    private static final Duration GAP = Duration.ofMillis(20);

    /** The runtime that announced last goes first, so that the others can leave it to that one. */
    private static final Duration GAP_AFTER_ANOTHER = Duration.ofMillis(25);

    private static final Duration ONLY_WHEN_ASKED = Duration.ofDays(1);

    /** The latest announcement of another runtime. */
    private record Heard(long commit, Deadline gapEnds) {}

    private final LongSupplier lastCommit;
    private final LongConsumer publish;
    private final Chore thread = new Chore("coppice-cluster-announcer", ONLY_WHEN_ASKED, this::announce);

    /** Volatile only so that it is seen. A stale one costs a needless announcement. */
    private volatile Heard heard = new Heard(-1, Deadline.after(Duration.ZERO));

    /** Only the thread uses it. */
    private Deadline ownGapEnds = Deadline.after(Duration.ZERO);

    /** @param publish sends an announcement, and does not throw */
    Announcer(LongSupplier lastCommit, LongConsumer publish) {
        this.lastCommit = lastCommit;
        this.publish = publish;
    }

    void start() {
        thread.start();
    }

    /** Does not block. */
    void afterOwnCommit() {
        thread.runSoon();
    }

    void onAnnouncement(long commit) {
        heard = new Heard(commit, Deadline.after(GAP_AFTER_ANOTHER));
    }

    @Override
    public void close() {
        thread.close();
    }

    private void announce() {
        long due = lastCommit.getAsLong();
        for (Deadline gap : List.of(ownGapEnds, heard.gapEnds)) {
            while (!gap.hasPassed()) {
                Interrupts.pause(gap.left());
            }
        }
        if (heard.commit < due) {
            publish.accept(lastCommit.getAsLong());
            ownGapEnds = Deadline.after(GAP);
        }
    }
}
