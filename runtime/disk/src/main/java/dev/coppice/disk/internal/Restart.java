package dev.coppice.disk.internal;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.log.Recovery;
import dev.coppice.disk.internal.log.RedoLog;
import dev.coppice.disk.internal.memtable.Footprint;
import dev.coppice.disk.internal.merge.Room;
import dev.coppice.disk.internal.run.Catalog;
import dev.coppice.support.IoErrors;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;

/** What the storage does with its log when it opens and when it closes. Both work on a disk that takes no writes. */
final class Restart {
    private static final System.Logger LOG = System.getLogger(Restart.class.getName());

    private final Folder folder;
    private final Catalog catalog;
    private final Memtables memtables;
    private final RedoLog log;
    private final Checkpointer checkpointer;

    /** Cleared at the first write that fails while opening, after which no more are tried. */
    private boolean writable;

    Restart(
            Folder folder,
            Catalog catalog,
            Memtables memtables,
            RedoLog log,
            Checkpointer checkpointer,
            boolean writable) {
        this.folder = folder;
        this.catalog = catalog;
        this.memtables = memtables;
        this.log = log;
        this.checkpointer = checkpointer;
        this.writable = writable;
    }

    /** Replays the log. If it is damaged, that is found before any file is changed. */
    void recover(DiskSpace space) throws IOException {
        Recovery recovery = Recovery.verify(folder, catalog.checkpoint());
        tryToWrite(catalog::deleteOrphans);
        recovery.replay((commit, end) -> {
            Footprint footprint = Footprint.of(List.of(commit));
            // The process that wrote the log may have had a larger heap.
            tryToWrite(() -> checkpointer.makeRoomFor(footprint));
            memtables.apply(List.of(commit), footprint, () -> end);
        });
        // What was recovered may never have been synced, and readers are about to rely on it.
        tryToWrite(checkpointer::replaceSuspectLog);
        tryToWrite(space::review);
    }

    /**
     * Leaves a folder that the next opening has nothing to recover from. If it cannot, the log stays.
     *
     * @throws IOException if some commits are durable neither in a table nor in the log
     */
    void emptyLog() throws IOException {
        try {
            if (log.hasLiveSegments()) {
                checkpointer.replaceLog();
            }
            log.deleteSpares();
        } catch (IOException failure) {
            if (memtables.lastCommit() > catalog.checkpoint().commit()) {
                if (log.isSuspect()) {
                    throw failure;
                }
                log.settle();
            }
            warn("the log stays until the next start", failure);
        }
    }

    private void tryToWrite(Room.Work work) {
        try {
            if (writable) {
                work.run();
            }
        } catch (IOException failure) {
            writable = false;
            warn("the store opens, and takes writes once the disk does", failure);
        }
    }

    private void warn(String outcome, IOException failure) {
        LOG.log(
                Level.WARNING,
                "cannot write to " + folder.locate("") + ": " + IoErrors.describe(failure) + "; " + outcome);
    }
}
