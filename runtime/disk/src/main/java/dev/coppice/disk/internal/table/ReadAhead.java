package dev.coppice.disk.internal.table;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.PrefetchService;
import java.io.IOException;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Has the prefetch service read and decompress the blocks that long scans and merges come to next, so that this runs
 * beside their own work. Safe for any number of threads.
 *
 * <p>It belongs to the storage and not to a cursor, because each page of a scan has cursors of its own. For the same
 * reason it keeps the groups that were last handed out: the next page starts within them.
 */
public final class ReadAhead implements AutoCloseable {
    /** A cursor hints the first number of groups. While few others do, it goes on to the second, so that the workers never idle. */
    private static final int FEWEST_AHEAD = 2;

    private static final int MOST_AHEAD = 8;
    private static final int MOST_HINTS = 24;
    private static final int USUAL_GROUP_BYTES = 192 << 10;

    /** If no hinted group was asked for in this time, the scans that wanted them have ended. */
    private static final long ABANDONED_NANOS = Duration.ofMillis(200).toNanos();

    private final PrefetchService prefetch;
    private final long keptBytesLimit;
    private final BatchSource<BlockGroup, byte[]> source =
            group -> new dev.coppice.prefetch.Batch<>(group.unpack(), null);

    /** Taken once for a group, and never held across a read. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** The least recently used first. */
    @GuardedBy("mutex")
    private final Map<BlockGroup, List<byte[]>> kept = new LinkedHashMap<>(16, 0.75f, true);

    @GuardedBy("mutex")
    private long keptBytes;

    /** When each was hinted, oldest first. */
    @GuardedBy("mutex")
    private final Map<BlockGroup, Long> hinted = new LinkedHashMap<>();

    /** Keeps up to that many bytes of blocks, apart from those that the service holds for it. */
    public ReadAhead(PrefetchService prefetch, long keptBytesLimit) {
        this.prefetch = prefetch;
        this.keptBytesLimit = keptBytesLimit;
    }

    /** Says whether it can keep a group for each of that many runs. If not, each page of a scan would unpack them anew. */
    public boolean canServe(int runs) {
        return runs <= 1 || (long) runs * USUAL_GROUP_BYTES <= keptBytesLimit;
    }

    /** Returns the contents of a group's first blocks, usually of all, and hints the groups after it up to a bound. */
    List<byte[]> take(BlockGroup group, byte[] bound) throws IOException {
        List<byte[]> contents = findKept(group);
        if (contents != null) {
            return contents;
        }
        BlockGroup next = group;
        for (int i = 0; i < MOST_AHEAD && next != null; i++) {
            next = next.nextBelow(bound);
            if (next != null) {
                hint(next, i < FEWEST_AHEAD ? MOST_HINTS : MOST_AHEAD);
            }
        }
        try {
            contents = prefetch.doRequest(source, group).items();
        } catch (PrefetchException interrupted) {
            contents = group.unpack();
        }
        keep(group, contents);
        return contents;
    }

    @Override
    public void close() {
        prefetch.cancel(source);
    }

    private @Nullable List<byte[]> findKept(BlockGroup group) {
        mutex.lock();
        try {
            return kept.get(group);
        } finally {
            mutex.unlock();
        }
    }

    /** Hints the group, unless that many are hinted already. */
    private void hint(BlockGroup group, int mostHints) {
        mutex.lock();
        try {
            long now = System.nanoTime();
            if (hinted.size() >= MOST_HINTS && now - hinted.values().iterator().next() > ABANDONED_NANOS) {
                hinted.clear();
                prefetch.cancel(source);
            }
            if (hinted.size() >= mostHints || kept.containsKey(group) || hinted.putIfAbsent(group, now) != null) {
                return;
            }
        } finally {
            mutex.unlock();
        }
        prefetch.addRequest(source, group);
    }

    private void keep(BlockGroup group, List<byte[]> contents) {
        mutex.lock();
        try {
            hinted.remove(group);
            if (kept.putIfAbsent(group, contents) == null) {
                keptBytes += bytesOf(contents);
            }
            for (Iterator<List<byte[]>> oldest = kept.values().iterator();
                    keptBytes > keptBytesLimit;
                    oldest.remove()) {
                keptBytes -= bytesOf(oldest.next());
            }
        } finally {
            mutex.unlock();
        }
    }

    /** An empty group counts too, so that their number is bounded. */
    private static long bytesOf(List<byte[]> contents) {
        long bytes = 1024;
        for (byte[] content : contents) {
            bytes += content.length;
        }
        return bytes;
    }
}
