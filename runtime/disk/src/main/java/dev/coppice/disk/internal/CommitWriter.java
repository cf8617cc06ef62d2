package dev.coppice.disk.internal;

import dev.coppice.disk.internal.io.DiskFullException;
import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.log.RedoLog;
import dev.coppice.disk.internal.memtable.Footprint;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;

/** The way of a batch into the log and the active memtable. One thread at a time writes, and any may sync. */
final class CommitWriter {
    private final Memtables memtables;
    private final RedoLog log;
    private final Checkpointer checkpointer;
    private final DiskSpace space;
    private final Admission admission;

    /** Held for each batch, so that another thread can replace the log between two. */
    private final ReentrantLock committing = new ReentrantLock();

    CommitWriter(Memtables memtables, RedoLog log, Checkpointer checkpointer, DiskSpace space, Admission admission) {
        this.memtables = memtables;
        this.log = log;
        this.checkpointer = checkpointer;
        this.space = space;
        this.admission = admission;
    }

    /** After a throw reads show none of the commits, and a recovery finds none unless the disk fails twice. */
    void write(List<Commit> commits, Footprint footprint, Durability durability) throws IOException {
        committing.lock();
        try {
            admitAndAppend(commits, footprint, durability);
        } finally {
            committing.unlock();
        }
    }

    /**
     * Replaces a log that is larger than that, as a huge commit leaves it. It does nothing while a batch is under way, since
     * commits move the log on by themselves.
     */
    void replaceLogIfAbove(long bytes) throws IOException {
        if (log.liveBytes() > bytes && committing.tryLock()) {
            try {
                checkpointer.replaceLog();
            } finally {
                committing.unlock();
            }
        }
    }

    private void admitAndAppend(List<Commit> commits, Footprint footprint, Durability durability) throws IOException {
        admission.admit(commits, footprint.diskBytes());
        if (log.isSuspect()) {
            checkpointer.replaceSuspectLog();
        }
        checkpointer.makeRoomFor(footprint);
        if (log.needsFirstSegment()) {
            space.withReserve(log::prepareFirst);
        }
        try {
            memtables.apply(commits, footprint, () -> {
                LogPosition end = log.append(commits, footprint.diskBytes());
                if (durability == Durability.SYNC) {
                    log.sync();
                }
                return end;
            });
        } catch (IOException failure) {
            takeBack(failure);
            throw failure;
        }
        checkpointer.startIfDue();
    }

    /** Makes every commit so far durable: in the log, or else in a table. */
    void sync() throws IOException {
        try {
            log.sync();
        } catch (IOException logIsSuspectNow) {
            checkpointer.replaceSuspectLog();
        }
    }

    /** The frames may have reached the disk. Replacing the log now keeps a crash from bringing them back. */
    private void takeBack(IOException failure) {
        try {
            if (failure instanceof DiskFullException) {
                space.ranOut();
            }
            checkpointer.replaceSuspectLog();
        } catch (IOException alsoFailed) {
            failure.addSuppressed(alsoFailed);
        }
    }
}
