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
        int chosen = 0;
        long newerBytes = 0;
        for (int index = 0; index < Math.min(runs.count(), MOST_RUNS); index++) {
            long bytes = Math.max(smallBytes, runs.newestFirst().get(index).bytes());
            if (index + 1 >= fanIn && 2 * bytes <= newerBytes) {
                chosen = index + 1;
            }
            newerBytes += bytes;
        }
        return chosen;
    }

    /**
     * Returns how many may be merged for the sake of reads. To bound the wear, the oldest of them must grow by a quarter, and
     * tiny checkpoints must be half as many as {@link #runsToMerge} asks for.
     */
    int runsToMergeForReads(Runs runs) {
        int chosen = 0;
        long newerBytes = 0;
        for (int index = 0; index < Math.min(runs.count(), MOST_RUNS); index++) {
            long bytes = runs.newestFirst().get(index).bytes();
            if (bytes <= 4 * newerBytes && (newerBytes >= smallBytes || 2 * (index + 1) >= fanIn)) {
                chosen = index + 1;
            }
            newerBytes += bytes;
        }
        return chosen;
    }
}
