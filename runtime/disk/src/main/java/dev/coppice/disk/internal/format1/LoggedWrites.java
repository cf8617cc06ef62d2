package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.Folder;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The last write of each key in the redo log, in the order of the keys. The log may be larger than the heap and there may
 * be no room for a temporary file, so it is read several times, and each pass keeps the next keys that fit in memory.
 *
 * <p>Invariant: {@link #batch} has the last write of every key that has not been taken and comes before {@link #ceiling}.
 */
final class LoggedWrites {
    private static final int ENTRY_OVERHEAD = 112;

    /** The attributes of a removal are null. */
    @SuppressWarnings("ArrayRecordComponent") // As in Row.
    record Write(byte[] key, long version, byte @Nullable [] attributes) {
        long heapBytes() {
            return (long) ENTRY_OVERHEAD + key.length + (attributes == null ? 0 : attributes.length);
        }
    }

    private final Folder folder;
    private final OptionalLong checkpoint;
    private final long memoryBytes;
    private final TreeMap<byte[], Write> batch = new TreeMap<>(Arrays::compareUnsigned);
    private long batchBytes;

    /** The first key that did not fit, or null if all did. */
    private byte @Nullable [] ceiling = {};

    LoggedWrites(Folder folder, OptionalLong checkpoint, long memoryBytes) {
        this.folder = folder;
        this.checkpoint = checkpoint;
        this.memoryBytes = memoryBytes;
    }

    /** Takes the next write, unless its key comes after the limit. A limit of null admits every key. */
    @Nullable
    Write takeUpTo(byte @Nullable [] limit) throws IOException {
        if (batch.isEmpty() && ceiling != null) {
            fillFrom(ceiling);
        }
        Map.Entry<byte[], Write> first = batch.firstEntry();
        if (first == null || (limit != null && Arrays.compareUnsigned(first.getKey(), limit) > 0)) {
            return null;
        }
        return batch.remove(first.getKey());
    }

    private void fillFrom(byte[] floor) throws IOException {
        ceiling = null;
        batchBytes = 0;
        new RedoLogReader(folder, reportedAtOpening -> {}, (key, commit, attributes) -> {
                    if (Arrays.compareUnsigned(key, floor) >= 0
                            && (ceiling == null || Arrays.compareUnsigned(key, ceiling) < 0)) {
                        keep(new Write(key, commit, attributes));
                    }
                })
                .replay(checkpoint);
    }

    private void keep(Write write) {
        Write replaced = batch.put(write.key, write);
        batchBytes += write.heapBytes() - (replaced == null ? 0 : replaced.heapBytes());
        while (batchBytes > memoryBytes && batch.size() > 1) {
            Write dropped = batch.pollLastEntry().getValue();
            batchBytes -= dropped.heapBytes();
            ceiling = dropped.key;
        }
    }
}
