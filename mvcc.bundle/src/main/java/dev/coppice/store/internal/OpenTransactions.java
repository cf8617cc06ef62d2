package dev.coppice.store.internal;

import dev.coppice.store.Isolation;
import dev.coppice.store.TransactionInfo;
import dev.coppice.support.Roster;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** Who is open, and which snapshots they hold. */
final class OpenTransactions {
    private record Info(long id, Isolation isolation, Duration age, String owner, int writes, long commitsBehind)
            implements TransactionInfo {}

    private final Roster<Lifecycle> roster = new Roster<>("transactions");
    private final AtomicLong lastId = new AtomicLong();

    Lifecycle join(Isolation isolation) {
        Lifecycle life = new Lifecycle(this, isolation);
        life.seat = roster.join(life);
        return life;
    }

    void leave(Lifecycle life) {
        roster.leave(life.seat);
    }

    long nextId() {
        return lastId.incrementAndGet();
    }

    List<Lifecycle> all() {
        return roster.members();
    }

    /** The oldest commit that anybody reads at. The caller reads {@code published} before it calls. */
    long oldestSnapshot(long published) {
        long oldest = published;
        for (Lifecycle life : all()) {
            oldest = Math.min(oldest, life.pinned());
        }
        return oldest;
    }

    List<TransactionInfo> describe(long published) {
        List<Lifecycle> lives = all();
        long now = System.nanoTime();
        return lives.stream()
                .filter(life -> life.ending() == null)
                .sorted(Comparator.comparingLong(life -> life.beganNanos - now))
                .<TransactionInfo>map(life -> new Info(
                        life.id(),
                        life.isolation,
                        Duration.ofNanos(now - life.beganNanos),
                        life.threadName,
                        life.writeCount,
                        Math.max(0, published - life.pinned())))
                .toList();
    }
}
