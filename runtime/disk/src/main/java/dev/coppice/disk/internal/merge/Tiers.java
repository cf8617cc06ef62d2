package dev.coppice.disk.internal.merge;

import dev.coppice.disk.internal.run.Runs;

/**
 * Decides which runs to merge so that they stay few.
 *
 * <p>Runs are merged many at a time, and a large one only once the newer ones add up to twice its size. So an entry is written
 * a number of times that grows only with the logarithm of the store's size, and so does the number of runs. Fewer runs make reads faster and
 * take several times the writing, so that is left to stores whose {@link ReadPressure} earns it.
 *
 * @param fanIn the fewest runs that are worth a merge
 * @param smallBytes smaller runs count as this large, so that a trickle of tiny checkpoints does not pile up
 */
public record Tiers(int fanIn, long smallBytes) {
    public static final Tiers STANDARD = new Tiers(12, 128 << 10);

    /** Bounds the buffers of one merge. */
    private static final int MOST_RUNS = 32;

    /** With more runs than this, and a merge due, merges are behind. It allows for three sizes of run. */
    public int unhurriedRuns() {
        return 3 * fanIn + 2;
    }

    /** Returns how many of the newest runs should be merged, which may be none. */
    int runsToMerge(Runs runs) {
        return runsToMerge(runs, fanIn, 0.5);
    }

    /** Returns how many may be merged for the sake of reads. The oldest of them still grows by a quarter, which bounds the wear. */
    int runsToMergeForReads(Runs runs) {
        return runsToMerge(runs, 2, 4);
    }

    /** @param largestShare how large the oldest run may be beside the newer ones together */
    private int runsToMerge(Runs runs, int fewest, double largestShare) {
        int chosen = 0;
        long newerBytes = 0;
        for (int index = 0; index < Math.min(runs.count(), MOST_RUNS); index++) {
            long bytes = Math.max(smallBytes, runs.newestFirst().get(index).bytes());
            if (index + 1 >= fewest && bytes <= largestShare * newerBytes) {
                chosen = index + 1;
            }
            newerBytes += bytes;
        }
        return chosen;
    }
}
