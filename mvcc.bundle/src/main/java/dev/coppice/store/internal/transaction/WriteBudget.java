package dev.coppice.store.internal.transaction;

import dev.coppice.store.ConflictException;
import dev.coppice.store.StoreException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.WriteMemory;
import dev.coppice.support.SettingValues;
import java.time.Duration;

/**
 * Counts the heap that one transaction's writes and locks take, and keeps it within {@code store.transactionLimit}. A small
 * transaction touches nothing shared. A large one reserves its bytes from the store's {@link WriteMemory}, in steps.
 */
final class WriteBudget {
    private static final long STEP_BYTES = 256 << 10;
    private static final Duration RETRY_TIMEOUT = Duration.ofSeconds(10);

    private final long limit;
    private final Lifecycle life;
    private final WriteMemory memory;
    private final CommitPipeline pipeline;
    private long used;

    /** What may be used without a further reservation. The first step is free. */
    private long allowed;

    /** The most that it has asked for. */
    private long peak;

    WriteBudget(long limit, Lifecycle life, WriteMemory memory, CommitPipeline pipeline) {
        this.limit = limit;
        this.life = life;
        this.memory = memory;
        this.pipeline = pipeline;
        this.allowed = Math.min(limit, STEP_BYTES);
    }

    /** Counts bytes as used, or as freed if the number is negative, with no check. */
    void add(long bytes) {
        used += bytes;
    }

    /**
     * Makes sure that the bytes in use fit, and that many more.
     *
     * @throws TooLargeException if they exceed the limit
     * @throws ConflictException if other transactions hold the memory; that ends this one
     */
    void ensureRoomFor(long moreBytes) {
        long needed = used + moreBytes;
        if (needed <= allowed) {
            return;
        }
        if (needed > limit) {
            throw new TooLargeException("the transaction needs more than " + SettingValues.formatSize(limit)
                    + " of memory; split it, or raise store.transactionLimit");
        }
        peak = needed;
        if (!reserveUpTo(needed + STEP_BYTES, Duration.ZERO)) {
            throw life.fail(Ending.noMemory(shortage()));
        }
    }

    /** Reserves memory before the transaction holds anything, so that it can wait for others without a deadlock. */
    void reserveAhead(long bytes) {
        if (!reserveUpTo(bytes, RETRY_TIMEOUT)) {
            throw new WaitException(
                    "timed out after " + SettingValues.formatDuration(RETRY_TIMEOUT) + ": " + shortage());
        }
    }

    /** Gives the reservation back, once all writes have been undone. */
    void releaseReservation() {
        memory.releaseAll(life);
        allowed = Math.min(limit, STEP_BYTES);
    }

    long peak() {
        return peak;
    }

    private boolean reserveUpTo(long bytes, Duration timeout) {
        long more = Math.min(limit, bytes) - allowed;
        if (more <= 0) {
            return true;
        }
        if (!memory.reserve(life, more, timeout)) {
            return false;
        }
        allowed += more;
        pipeline.reclaimWriteMemory();
        return true;
    }

    private String shortage() {
        return "other large transactions hold the " + SettingValues.formatSize(memory.capacity())
                + " of memory that writes share";
    }

    /** The transaction stays open, without the operation. */
    static final class TooLargeException extends StoreException {
        private static final long serialVersionUID = 1L;

        TooLargeException(String message) {
            super(message);
        }
    }
}
