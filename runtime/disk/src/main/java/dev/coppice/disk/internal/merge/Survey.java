package dev.coppice.disk.internal.merge;

import dev.coppice.disk.internal.run.Runs;
import dev.coppice.disk.internal.run.Slice;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.SearchKey;
import dev.coppice.disk.internal.table.Table;
import dev.coppice.disk.internal.table.TableDamage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Estimates how much of the tables' files is dead, by looking at the entries that lie at evenly spaced offsets. That
 * weighs a large value as much as it counts, needs nothing to be tracked at commits, and costs the same at any size.
 * A byte is dead if a cleaning of its table would drop it.
 */
final class Survey {
    private static final int STORE_SAMPLES = 128;
    private static final int TABLE_SAMPLES = 32;

    /** How many of the tables that look worst are given a closer look. */
    private static final int CANDIDATES = 4;

    /** A table, with the run that uses it and the share of it that is dead. */
    record Finding(Table table, int runIndex, double deadShare) {}

    private final Runs runs;
    private final List<Finding> findings = new ArrayList<>();
    private long fileBytes;
    private long deadBytes;

    /** Nothing may merge these runs meanwhile. */
    Survey(Runs runs) throws IOException {
        this.runs = runs;
        long step = Math.max(1, runs.fileBytes() / STORE_SAMPLES);
        long offset = step / 2;
        for (int index = 0; index < runs.count(); index++) {
            for (Table table : runs.between(index, index + 1).tables()) {
                int size = table.id().size();
                int samples = 0;
                int dead = 0;
                for (; offset < size; offset += step) {
                    samples++;
                    dead += isDead(table, index, (int) offset) ? 1 : 0;
                }
                offset -= size;
                fileBytes += size;
                deadBytes += dead * step;
                if (dead > 0) {
                    findings.add(new Finding(table, index, (double) dead / samples));
                }
            }
        }
    }

    long deadBytes() {
        return Math.min(fileBytes, deadBytes);
    }

    double deadShare() {
        return (double) deadBytes() / Math.max(1, fileBytes);
    }

    /** Returns a table of the newest runs that is about the most worth cleaning, or null if none is found this dead. */
    @Nullable
    Finding deadestTable(int newestRuns, double leastShare) throws IOException {
        findings.removeIf(finding -> finding.runIndex >= newestRuns);
        findings.sort(Comparator.comparingDouble(Finding::deadShare).reversed());
        Finding best = null;
        for (int i = 0; i < findings.size() && (best == null || i < CANDIDATES); i++) {
            Finding closer = lookCloser(findings.get(i));
            if (closer.deadShare >= leastShare && (best == null || closer.deadShare > best.deadShare)) {
                best = closer;
            }
        }
        return best;
    }

    private Finding lookCloser(Finding finding) throws IOException {
        long size = finding.table.id().size();
        int dead = 0;
        for (int sample = 0; sample < TABLE_SAMPLES; sample++) {
            dead += isDead(finding.table, finding.runIndex, (int) (size * (2 * sample + 1) / (2 * TABLE_SAMPLES)))
                    ? 1
                    : 0;
        }
        return new Finding(finding.table, finding.runIndex, (double) dead / TABLE_SAMPLES);
    }

    private boolean isDead(Table table, int runIndex, int offset) throws IOException {
        try {
            Entry entry = table.entryAt(offset);
            SearchKey key = new SearchKey(entry.copyOfKey());
            Slice slice = runs.newestFirst().get(runIndex).sliceOf(key);
            return slice == null
                    || slice.table() != table
                    || runs.between(0, runIndex).find(key) != null
                    || (entry.isTombstone()
                            && !runs.between(runIndex + 1, runs.count()).mayContain(key));
        } catch (TableDamage unknown) {
            return false;
        }
    }
}
