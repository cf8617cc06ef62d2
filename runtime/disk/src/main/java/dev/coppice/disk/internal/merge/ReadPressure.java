package dev.coppice.disk.internal.merge;

import dev.coppice.disk.internal.run.Runs;
import dev.coppice.disk.internal.table.SearchKey;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Decides when reads have earned a merge that {@link Tiers} would put off. Each run that a read has to ask costs it time, so
 * a store that is mostly read is best kept in few runs. One that is mostly written would only wear its disk that way.
 *
 * <p>The balance is in bytes of merging. Reads add to it for each run beyond the first, and writes take from it, since they
 * would undo the merge. It is only an estimate: no race on it or on the price does more than move a merge in time.
 */
public final class ReadPressure {
    // About ten times what each costs in the processor's time, since reading that has gone on tends to go on.
    private static final int BYTES_FOR_A_FILTER = 64;
    private static final int BYTES_FOR_A_SEEK = 4096;
    private static final int BYTES_FOR_A_SCANNED_NODE = 8;

    private static final int BYTES_FOR_A_WRITTEN_BYTE = 32;

    /** One read in this many counts for all, so that readers seldom share a cache line. */
    private static final int SAMPLED_READS = 64;

    private final Runnable askForMerge;
    private final AtomicLong balance = new AtomicLong();
    private volatile long price = Long.MAX_VALUE;

    /** @param askForMerge has {@link Merger#catchUp} called soon, on another thread */
    public ReadPressure(Runnable askForMerge) {
        this.askForMerge = askForMerge;
    }

    public void noteRead(Runs runs, SearchKey key) {
        if (key.hash() % SAMPLED_READS == 0) {
            earn(runs, SAMPLED_READS * BYTES_FOR_A_FILTER);
        }
    }

    public void noteScan(Runs runs, int nodes) {
        earn(runs, BYTES_FOR_A_SEEK + (long) nodes * BYTES_FOR_A_SCANNED_NODE);
    }

    public void noteWritten(long bytes) {
        if (balance.get() > 0) {
            balance.updateAndGet(earned -> Math.max(0, earned - bytes * BYTES_FOR_A_WRITTEN_BYTE));
        }
    }

    /** Says whether reads have earned a merge of these runs, and starts afresh if so. If not, it asks again once they have. */
    boolean payFor(Runs runs) {
        long cost = runs.count() == 0 ? Long.MAX_VALUE : runs.bytes();
        boolean earned = balance.get() >= cost;
        price = earned ? Long.MAX_VALUE : cost;
        if (earned) {
            balance.set(0);
        }
        return earned;
    }

    private void earn(Runs runs, long bytesForARun) {
        long due = price;
        if (due != Long.MAX_VALUE && runs.count() > 1 && balance.addAndGet((runs.count() - 1) * bytesForARun) >= due) {
            // Only once: the merger sets the price again when it looks.
            price = Long.MAX_VALUE;
            askForMerge.run();
        }
    }
}
