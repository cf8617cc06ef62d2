package dev.coppice.disk.internal.merge;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.disk.internal.run.Run;
import dev.coppice.disk.internal.run.Runs;
import dev.coppice.disk.internal.run.Slice;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.ReadAhead;
import dev.coppice.disk.internal.table.Table;
import dev.coppice.disk.internal.table.TableDamage;
import dev.coppice.store.Progress;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Chooses what to merge, and merges it piece by piece. In order of urgency:
 *
 * <ol>
 *   <li>the newest runs, when {@link Tiers} says so. These overtake a larger merge between two of its pieces;
 *   <li>a range in which a scan met many tombstones;
 *   <li>the deadest table, when a {@link Survey} finds much of the store dead, or the disk is full;
 *   <li>the newest runs, when {@link ReadPressure} says so.
 * </ol>
 *
 * <p>A run with known damage is never merged, nor is any older one: what the damaged part hides is unknown, and a merge
 * would turn that into absent or outdated nodes.
 */
public final class Merger {
    /** Cleaning starts when this share of the store is dead, and goes on until the second is. */
    private static final double TOO_DEAD = 0.4;

    private static final double CLEAN_ENOUGH = 0.2;

    /** Under a load of writes it starts later and stops sooner, so that each table has less left to be written again. */
    private static final double TOO_DEAD_WHEN_BUSY = 0.5;

    private static final double CLEAN_ENOUGH_WHEN_BUSY = 0.45;

    /** On a full disk, a table is cleaned for this share of it. */
    private static final double WORTH_IT_WHEN_FULL = 0.05;

    private final Catalog catalog;
    private final Tiers tiers;
    private final Room room;
    private final ReadPressure reads;
    private final @Nullable ReadAhead readAhead;

    /** Held for each piece, and for the whole of a compaction. Fair, so that the background cannot starve others. */
    private final ReentrantLock merging = new ReentrantLock(true);

    /** The merges under way. Each is of newer runs than the one after it, and goes first. */
    @GuardedBy("merging")
    private final Deque<Merge> underWay = new ArrayDeque<>();

    @GuardedBy("merging")
    private boolean tooDead;

    /** The runs in which nothing was last found worth cleaning, and whether that was by the measure of a full disk. */
    @GuardedBy("merging")
    private @Nullable Runs exhausted;

    @GuardedBy("merging")
    private boolean exhaustedWhenFull;

    /** The latest request only. A scan whose request is overwritten asks again. */
    private final AtomicReference<@Nullable KeyRange> requested = new AtomicReference<>();

    private final LongAdder pieces = new LongAdder();

    // For statistics, and a flag that is only ever set.
    private volatile long deadBytes;
    private volatile long underWayBytes;
    private volatile boolean compacting;
    private volatile boolean stopped;

    public Merger(Catalog catalog, Tiers tiers, Room room, ReadPressure reads, @Nullable ReadAhead readAhead) {
        this.reads = reads;
        this.catalog = catalog;
        this.tiers = tiers;
        this.room = room;
        this.readAhead = readAhead;
    }

    /**
     * Merges until nothing is worth it.
     *
     * @param toleratedDeadBytes are not worth a cleaning, unless the disk is full. Any but 0 means a load of writes.
     */
    public void catchUp(long toleratedDeadBytes) throws IOException {
        for (boolean more = true; more && !stopped; ) {
            merging.lock();
            try {
                more = (room.isFull() && clean(true, 0))
                        || continueMerging()
                        || startRequested()
                        || clean(false, toleratedDeadBytes)
                        || startForReads();
            } finally {
                merging.unlock();
            }
        }
    }

    /** Brings the estimate of dead bytes up to date, and writes nothing. */
    public void survey() throws IOException {
        merging.lock();
        try {
            deadBytes = new Survey(catalog.runs()).deadBytes();
        } finally {
            merging.unlock();
        }
    }

    /** Asks for a range to be merged at the next {@link #catchUp}. It never waits. */
    public void request(KeyRange range) {
        requested.set(range);
    }

    /** Gives back what space it can on a full disk, unless a compaction is doing that. */
    public void reclaim() throws IOException {
        if (compacting) {
            return;
        }
        merging.lock();
        try {
            cleanAll();
        } finally {
            merging.unlock();
        }
    }

    /**
     * Cleans every table, however little of it is dead, in the room of one. The oldest go first, so that the tombstones in
     * the newer ones hide nothing by their turn. It leaves that to a compaction if one is under way.
     */
    public void sweep() throws IOException {
        if (compacting) {
            return;
        }
        merging.lock();
        try {
            Runs sound = mergeable();
            for (int index = sound.count() - 1; index >= 0; index--) {
                Runs run = sound.between(index, index + 1);
                for (Table table : run.tables()) {
                    cleanTable(run, table);
                    catalog.awaitDeletions();
                }
            }
        } finally {
            merging.unlock();
        }
    }

    /**
     * Writes all present runs anew as one, and says whether it got to the end before {@link #stop}.
     *
     * @throws TableDamage if a table is damaged
     */
    public boolean compact(Progress progress) throws IOException {
        merging.lock();
        try {
            compacting = true;
            if (room.isFull()) {
                cleanAll();
            }
            rewriteAll(progress);
            if (!stopped) {
                catalog.awaitDeletions();
                survey();
            }
            return !stopped;
        } finally {
            compacting = false;
            merging.unlock();
        }
    }

    /** Gives up the piece under way, and waits until it has. Nothing is merged afterwards. */
    public void stop() {
        stopped = true;
        merging.lock();
        try {
            giveUpMerges();
        } finally {
            merging.unlock();
        }
    }

    /** The runs that merges can still do something about. */
    public Runs mergeable() {
        Runs runs = catalog.runs();
        int sound = 0;
        while (sound < runs.count() && !runs.newestFirst().get(sound).isDamaged()) {
            sound++;
        }
        return runs.between(0, sound);
    }

    /** The bytes that merges which are due or under way have yet to read. */
    public long backlogBytes() {
        Runs runs = mergeable();
        return Math.max(underWayBytes, runs.between(0, tiers.runsToMerge(runs)).bytes());
    }

    /** As of the last survey. */
    public long deadBytes() {
        return deadBytes;
    }

    public long pieces() {
        return pieces.sum();
    }

    @GuardedBy("merging")
    private void rewriteAll(Progress progress) throws IOException {
        Merge all = new Merge(Merge.Kind.REWRITE, catalog.runs(), KeyRange.ALL);
        long total = all.remainingBytes(catalog.runs());
        try {
            giveUpMerges();
            underWay.push(all);
            while (!stopped && !all.isDone(catalog.runs())) {
                // The checkpoints that come meanwhile must not pile up.
                startTierMerge();
                mergePiece(underWay.element());
                progress.report(Math.max(0, total - all.remainingBytes(catalog.runs())), total);
            }
        } finally {
            giveUpMerges();
        }
    }

    @GuardedBy("merging")
    private void giveUpMerges() {
        underWay.clear();
        underWayBytes = 0;
    }

    @GuardedBy("merging")
    private boolean continueMerging() throws IOException {
        startTierMerge();
        Merge merge = underWay.peek();
        if (merge == null) {
            return false;
        }
        if (merge.inputs(catalog.runs()).newestFirst().stream().anyMatch(Run::isDamaged)
                || room.spareBytes() < Math.min(room.tableBytes(), merge.remainingBytes(catalog.runs()))) {
            giveUpMerges();
            return false;
        }
        mergePiece(merge);
        return true;
    }

    @GuardedBy("merging")
    private void startTierMerge() {
        Runs sound = mergeable();
        Merge first = underWay.peek();
        Runs free = first == null ? sound : sound.between(0, first.newerRuns(sound));
        int count = tiers.runsToMerge(free);
        if (count > 0) {
            underWay.push(new Merge(Merge.Kind.TIER, free.between(0, count), KeyRange.ALL));
        }
    }

    @GuardedBy("merging")
    private boolean startRequested() {
        KeyRange range = requested.getAndSet(null);
        Runs sound = mergeable();
        if (range == null || sound.count() == 0) {
            return false;
        }
        // Otherwise each request would leave a tiny table in the oldest run, which other merges seldom reach.
        Run oldest = sound.newestFirst().get(sound.count() - 1);
        underWay.push(new Merge(Merge.Kind.REWRITE, sound, oldest.withSmallNeighbours(range, room.tableBytes() / 8)));
        return true;
    }

    @GuardedBy("merging")
    private boolean startForReads() {
        Runs sound = mergeable();
        Runs inputs = sound.between(0, tiers.runsToMergeForReads(sound));
        // A merge holds on to a table of each run. One that nothing requires must not leave writers short of room.
        long needed = Math.min(inputs.bytes(), (long) inputs.count() * room.tableBytes()) + 2L * room.tableBytes();
        boolean earned = reads.payFor(inputs.count() > 0 && room.spareBytes() >= needed ? inputs : sound.between(0, 0));
        if (earned) {
            underWay.push(new Merge(Merge.Kind.TIER, inputs, KeyRange.ALL));
        }
        return earned;
    }

    @GuardedBy("merging")
    private void mergePiece(Merge merge) throws IOException {
        try {
            if (!merge.isDone(catalog.runs())) {
                merge.mergePiece(catalog, room.tableBytes(), readAhead, () -> stopped);
                pieces.increment();
            }
        } finally {
            underWay.removeIf(each -> each.isDone(catalog.runs()));
            underWayBytes = underWay.stream()
                    .mapToLong(each -> each.remainingBytes(catalog.runs()))
                    .sum();
        }
    }

    @GuardedBy("merging")
    private void cleanAll() throws IOException {
        while (!stopped && clean(true, 0)) {
            // Each table that is cleaned makes room for the next.
        }
    }

    /**
     * Cleans one table if that is due, and says whether it did.
     *
     * @param full whether space is so short that even a small gain is worth it
     */
    @GuardedBy("merging")
    @SuppressWarnings("ReferenceEquality") // Each change makes new runs.
    private boolean clean(boolean full, long toleratedDeadBytes) throws IOException {
        Runs all = catalog.runs();

        if (all == exhausted && (exhaustedWhenFull || !full)) {
            return false;
        }
        Survey survey = new Survey(all);
        deadBytes = survey.deadBytes();
        if (deadBytes < toleratedDeadBytes) {
            return false;
        }
        double startsAt = toleratedDeadBytes > 0 ? TOO_DEAD_WHEN_BUSY : TOO_DEAD;
        double stopsAt = toleratedDeadBytes > 0 ? CLEAN_ENOUGH_WHEN_BUSY : CLEAN_ENOUGH;
        tooDead = survey.deadShare() > (tooDead ? stopsAt : startsAt) && deadBytes > room.tableBytes() / 8;
        Survey.Finding finding = full || tooDead
                ? survey.deadestTable(mergeable().count(), full ? WORTH_IT_WHEN_FULL : CLEAN_ENOUGH)
                : null;
        if (finding == null) {
            // What is put off for a load of writes must be looked at again when that is over.
            exhausted = toleratedDeadBytes > 0 && !tooDead ? null : all;
            exhaustedWhenFull = full;
            return false;
        }
        cleanTable(all.between(finding.runIndex(), finding.runIndex() + 1), finding.table());
        if (full) {
            catalog.awaitDeletions();
        }
        return true;
    }

    @GuardedBy("merging")
    private void cleanTable(Runs run, Table table) throws IOException {
        for (Slice slice : run.newestFirst().get(0).slices()) {
            if (slice.table() == table) {
                Merge cleaning = new Merge(Merge.Kind.CLEANING, run, slice.range());
                room.withReserve(() -> cleaning.mergePiece(catalog, room.tableBytes(), readAhead, () -> stopped));
                pieces.increment();
            }
        }
    }
}
