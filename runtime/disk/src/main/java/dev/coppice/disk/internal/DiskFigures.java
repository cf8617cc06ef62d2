package dev.coppice.disk.internal;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.log.RedoLog;
import dev.coppice.disk.internal.run.Runs;
import dev.coppice.disk.internal.table.Lz4;
import dev.coppice.disk.internal.table.Table;
import dev.coppice.disk.internal.table.TableId;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Map;
import java.util.Set;

/** The statistics of a store's files. */
final class DiskFigures {
    private DiskFigures() {}

    static void addFiles(Folder folder, Runs runs, long deadBytes, Map<String, Long> statistics) {
        Set<Table> tables = runs.tables();
        long tableBytes = runs.fileBytes();
        long dead = Math.min(tableBytes, deadBytes);
        long otherBytes = 0;
        long logFiles = 0;
        try {
            for (String name : folder.list()) {
                otherBytes += TableId.numberOf(name).isPresent() ? 0 : folder.size(name);
                logFiles += RedoLog.isSegment(name) ? 1 : 0;
            }
        } catch (IOException failure) {
            // The figures of a failing disk are the ones that an operator needs most, so the others are still given.
            System.getLogger(DiskFigures.class.getName()).log(Level.DEBUG, "cannot measure the folder", failure);
        }
        statistics.put("disk.bytes", tableBytes + otherBytes);
        statistics.put("disk.live.bytes", tableBytes - dead);
        statistics.put("disk.dead.bytes", dead);
        statistics.put("disk.runs", (long) runs.count());
        statistics.put("disk.tables", (long) tables.size());
        statistics.put("disk.damaged", tables.stream().filter(Table::isDamaged).count());
        statistics.put("disk.lz4.wordwise", Lz4.BEST.isWordwise() ? 1L : 0L);
        statistics.put("log.files", logFiles);
    }
}
