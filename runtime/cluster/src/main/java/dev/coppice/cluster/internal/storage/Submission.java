package dev.coppice.cluster.internal.storage;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.store.internal.keys.PathKeys;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A sealed batch on its way to the log.
 *
 * @param base the last batch that it was validated against
 * @param neededHashes of the paths that others must not have written since the base; null if that is every path
 * @param neededRanges the starts and then the ends of the ranges that they must not have written into; null if there is none
 */
@SuppressWarnings("ArrayRecordComponent") // Only carries the arrays to a statement.
record Submission(BatchMark base, LogFormat.Row row, int @Nullable [] neededHashes, byte @Nullable [][] neededRanges) {
    /** The server compares each of them with each write that has come since the base, while other commits wait. */
    private static final int MAX_DEPENDENCIES = 256;

    static Submission of(Storage.Batch sealed, List<Commit> commits, BatchMark base, long id) {
        List<byte[]> paths = new ArrayList<>();
        List<byte[]> bounds = new ArrayList<>();
        boolean listed =
                sealed.listDependencies(MAX_DEPENDENCIES, path -> paths.add(PathKeys.encode(path)), (first, end) -> {
                    bounds.add(bounds.size() / 2, PathKeys.encode(first));
                    bounds.add(PathKeys.encode(end));
                });
        return new Submission(
                base,
                LogFormat.encode(id, commits),
                listed ? LogFormat.hashes(paths) : null,
                bounds.isEmpty() ? null : bounds.toArray(byte[][]::new));
    }

    long id() {
        return row.id();
    }

    /** The same batch, to be stored only if no other has come since its base. */
    Submission passingNothing() {
        return new Submission(base, row, null, null);
    }
}
