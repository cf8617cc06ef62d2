package dev.coppice.disk.internal.merge;

import dev.coppice.disk.internal.run.Runs;

/**
 * Decides which runs to merge so that they stay few.
 *
 * <p>Runs are merged many at a time, and a large one only once the newer ones add up to twice its size. So an entry is written
 * a number of times that grows only with the logarithm of the store's size, and so does the number of runs. Keeping one
 * run for each level would make scans a little faster, and write several times as much to the disk.
 *
 * @param fanIn the fewest runs that are worth a merge
 * @param smallBytes smaller runs count as this large, so that a trickle of tiny checkpoints does not pile up
 */
public record Tiers(int fanIn, long smallBytes) {
    public static final Tiers STANDARD = new Tiers(6, 128 << 10);

    /** Bounds the buffers of one merge. */
    private static final int MOST_RUNS = 32;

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
}
