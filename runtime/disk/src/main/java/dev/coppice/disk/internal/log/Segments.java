package dev.coppice.disk.internal.log;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.WritableFile;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.NavigableSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The files of the log. They are numbered without gaps; those before the checkpoint's segment are spares, and are used
 * again. A file is written to its full size before it goes live, so that syncing an append touches no metadata.
 *
 * <p>Invariant: a file with a live number has a durable header for that number. So a spare gets its header and a sync
 * first, and its new name afterwards.
 */
final class Segments {
    private static final String DRAFT = "redo.new";
    private static final int ZEROS = 128 << 10;

    /** A store that is seldom written keeps to small segments: each is twice the last, from this fraction of the limit. */
    private static final int FIRST_FRACTION = 16;

    private final Folder folder;
    private final int largestBytes;
    private final int sparesToKeep;

    /** Held across file operations, so appends never take it. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final NavigableSet<Long> files;

    @GuardedBy("mutex")
    private long firstLive;

    @GuardedBy("mutex")
    private long nextNumber;

    @GuardedBy("mutex")
    private long nextBytes;

    /** A killed process may not have made the manifest durable that turned them into spares, so a cut could revive them. */
    @GuardedBy("mutex")
    private boolean hasInheritedSpares;

    /** Hands the next segment to the appending thread. Only filled under the mutex. */
    private final AtomicReference<@Nullable Segment> prepared = new AtomicReference<>();

    Segments(Folder folder, long firstLive, int largestBytes, int sparesToKeep) throws IOException {
        this.folder = folder;
        this.largestBytes = largestBytes;
        this.sparesToKeep = sparesToKeep;
        this.files = SegmentFormat.numbersIn(folder);
        this.firstLive = firstLive;
        this.nextNumber = files.isEmpty() ? firstLive : Math.max(firstLive, files.last() + 1);
        this.nextBytes = smallestBytes();
        this.hasInheritedSpares = files.lower(firstLive) != null;
    }

    boolean hasLive() {
        mutex.lock();
        try {
            return files.ceiling(firstLive) != null;
        } finally {
            mutex.unlock();
        }
    }

    /** The size of the files that are not spares. */
    long liveBytes() throws IOException {
        mutex.lock();
        try {
            long bytes = 0;
            for (long segment : files.tailSet(firstLive)) {
                bytes += folder.size(SegmentFormat.fileName(segment));
            }
            return bytes;
        } finally {
            mutex.unlock();
        }
    }

    /** Returns the next segment if it is ready. It never waits. */
    @Nullable
    Segment takePrepared() {
        return prepared.getAndSet(null);
    }

    /** Makes the next segment ready, unless it is. The condition is tested with other changes to the files held off. */
    void prepareIf(BooleanSupplier wanted) throws IOException {
        mutex.lock();
        try {
            if (prepared.get() == null && wanted.getAsBoolean()) {
                prepared.set(create(nextNumber));
                nextNumber++;
                nextBytes = Math.min(largestBytes, 2 * nextBytes);
            }
        } finally {
            mutex.unlock();
        }
    }

    /** A number above that of every file there is, even one whose preparation failed halfway. */
    long unusedNumber() {
        mutex.lock();
        try {
            return nextNumber + 1;
        } finally {
            mutex.unlock();
        }
    }

    /** Makes spares of the segments before one that a durable checkpoint names. */
    void releaseBefore(long segment) throws IOException {
        mutex.lock();
        try {
            firstLive = segment;
            trimSpares(sparesToKeep);
        } finally {
            mutex.unlock();
        }
    }

    /** Makes spares of all segments. A durable checkpoint names the number that the next one gets. */
    void restartAt(long segment) throws IOException {
        mutex.lock();
        try {
            nextNumber = segment;
            closePrepared();
            releaseBefore(segment);
        } finally {
            mutex.unlock();
        }
    }

    /** Deletes the spares, and starts again from small segments. */
    void deleteSpares() throws IOException {
        mutex.lock();
        try {
            nextBytes = smallestBytes();
            trimSpares(0);
            if (folder.exists(DRAFT)) {
                folder.delete(DRAFT);
            }
        } finally {
            mutex.unlock();
        }
    }

    void closePrepared() throws IOException {
        Segment unused = takePrepared();
        if (unused != null) {
            unused.close();
        }
    }

    /** The spares, which may be changed or deleted from here on. */
    @GuardedBy("mutex")
    private NavigableSet<Long> spares() throws IOException {
        if (hasInheritedSpares) {
            folder.sync();
            hasInheritedSpares = false;
        }
        return files.headSet(firstLive, false);
    }

    @GuardedBy("mutex")
    private void trimSpares(int keep) throws IOException {
        int kept = 0;
        for (long spare : List.copyOf(spares())) {
            String name = SegmentFormat.fileName(spare);
            // One that a huge commit has stretched is not worth its space.
            if (kept < keep && folder.size(name) <= 2L * largestBytes) {
                kept++;
            } else {
                folder.delete(name);
                files.remove(spare);
            }
        }
    }

    @GuardedBy("mutex")
    private Segment create(long number) throws IOException {
        Long spare = spares().pollLast();
        String draft = spare == null ? DRAFT : SegmentFormat.fileName(spare);
        String name = SegmentFormat.fileName(number);
        int salt = ThreadLocalRandom.current().nextInt();
        long size;
        try (WritableFile file = folder.write(draft)) {
            size = fill(file, Math.max(smallestBytes(), Math.min(nextBytes, folder.usableBytes() / FIRST_FRACTION)));
            file.write(0, SegmentFormat.header(number, salt), 0, SegmentFormat.HEADER_BYTES);
            file.sync();
        } catch (IOException failure) {
            // Its state is unknown, and on a full disk a checkpoint needs the space more.
            try (Closeable deletion = () -> folder.delete(draft)) {
                throw failure;
            }
        }
        // Listed first: a rename that reports a failure may have happened.
        files.add(number);
        folder.rename(draft, name);
        folder.sync();
        return new Segment(number, folder.write(name), salt, size);
    }

    private static long fill(WritableFile file, long size) throws IOException {
        long end = file.size();
        byte[] zeros = new byte[(int) Math.max(0, Math.min(ZEROS, size - end))];
        for (long at = end; at < size; at += ZEROS) {
            file.write(at, zeros, 0, (int) Math.min(ZEROS, size - at));
        }
        return Math.max(end, size);
    }

    private long smallestBytes() {
        return (long) SegmentFormat.FIRST_FRAME + largestBytes / FIRST_FRACTION;
    }
}
