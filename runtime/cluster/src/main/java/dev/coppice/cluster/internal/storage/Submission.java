package dev.coppice.cluster.internal.storage;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.store.internal.keys.PathKeys;
import java.util.ArrayList;
import java.util.List;

/**
 * A sealed batch on its way to the log.
 *
 * @param base the last batch that it was validated against
 * @param neededPaths with the ranges, what others must not have written since the base; empty if that is everything
 */
@SuppressWarnings("ArrayRecordComponent") // Only carries the arrays to a statement.
record Submission(
        BatchMark base, long id, LogFormat.Row row, byte[][] neededPaths, byte[][] neededFrom, byte[][] neededUpTo) {
    /** The server compares each of them with each write that has come since the base, while other commits wait. */
    private static final int MAX_DEPENDENCIES = 256;

    static Submission of(Storage.Batch sealed, List<Commit> commits, BatchMark base, long id) {
        List<byte[]> paths = new ArrayList<>();
        List<byte[]> from = new ArrayList<>();
        List<byte[]> upTo = new ArrayList<>();
        sealed.listDependencies(MAX_DEPENDENCIES, path -> paths.add(PathKeys.encode(path)), (first, end) -> {
            from.add(PathKeys.encode(first));
            upTo.add(PathKeys.encode(end));
        });
        return new Submission(
                base,
                id,
                LogFormat.encode(commits),
                paths.toArray(byte[][]::new),
                from.toArray(byte[][]::new),
                upTo.toArray(byte[][]::new));
    }
}
