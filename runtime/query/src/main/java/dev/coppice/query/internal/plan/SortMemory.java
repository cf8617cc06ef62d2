package dev.coppice.query.internal.plan;

import dev.coppice.query.QueryException;
import java.util.concurrent.atomic.AtomicLong;

/** The memory that all open sorted results and all groups of one store may take together. */
final class SortMemory {
    /** A sort may always take this much, so that large sorts never make a small one fail. */
    private static final long GUARANTEED_BYTES = 256 << 10;

    private static final long CLOSED = -1;

    private final long limit;
    private final AtomicLong used = new AtomicLong();

    SortMemory(long limit) {
        this.limit = limit;
    }

    Share newShare() {
        return new Share();
    }

    /** What one sort has taken. Its reader adds to it, and any thread may close it. */
    final class Share {
        private final AtomicLong bytes = new AtomicLong();

        /** Takes more, or gives some back if the number is negative. */
        void add(long more) {
            if (bytes.getAndUpdate(own -> own == CLOSED ? CLOSED : own + more) != CLOSED) {
                used.addAndGet(more);
            }
        }

        void giveAllBack() {
            add(-Math.max(0, bytes.get()));
        }

        boolean isHalfFull() {
            return exceeds(limit / 2);
        }

        /** Throws {@link QueryException} if too much is taken. Its message names the work, and what would help. */
        void check(String work, String remedy) {
            if (exceeds(limit)) {
                throw new QueryException(work + " needs more than " + (limit >> 20)
                        + "m of memory, counting other sorted results that are open; " + remedy);
            }
        }

        void close() {
            used.addAndGet(-Math.max(0, bytes.getAndSet(CLOSED)));
        }

        private boolean exceeds(long threshold) {
            return bytes.get() > GUARANTEED_BYTES && used.get() > threshold;
        }
    }
}
