package dev.coppice.disk.internal;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Locale;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;

/**
 * The files of the redo log: live segments, named by their first commits, and spares that wait to be used again. A
 * file is written to its full size before it goes live, so that syncing an append touches no metadata and an append
 * needs no new space.
 *
 * <p>Invariant: a file with a live name has a durable header for that name. So a spare gets its header and a sync
 * before its new name, and gets no header until its spare name is durable.
 */
final class Segments {
    private static final String LIVE = ".log";
    private static final String SPARE = ".spare";
    private static final Pattern NAME = Pattern.compile("[0-9]{19}\\.(log|spare)");
    private static final int ZEROS = 256 << 10;

    /** A live segment that is open for appends. */
    record Open(LogFolder.File file, long size, int salt) {}

    private final LogFolder folder;
    private final int segmentBytes;
    private final TreeSet<Long> live = new TreeSet<>();
    private final ArrayDeque<String> spares = new ArrayDeque<>();

    /** Set while renames may not be durable, those of an earlier process included. */
    private boolean namesUnsynced = true;

    Segments(LogFolder folder, int segmentBytes) throws IOException {
        this.folder = folder;
        this.segmentBytes = segmentBytes;
        for (String name : folder.list()) {
            if (NAME.matcher(name).matches()) {
                if (name.endsWith(LIVE)) {
                    live.add(Long.parseLong(name.substring(0, name.indexOf('.'))));
                } else {
                    spares.add(name);
                }
            }
        }
    }

    /** The first commits of the live segments, in order. */
    List<Long> live() {
        return List.copyOf(live);
    }

    int fileCount() {
        return live.size() + spares.size();
    }

    String locate(long firstCommit) {
        return folder.locate(name(firstCommit, LIVE));
    }

    byte[] read(long firstCommit) throws IOException {
        try (LogFolder.File file = folder.open(name(firstCommit, LIVE))) {
            return file.readAll();
        }
    }

    /** Makes a segment live that has room for at least that many bytes of records. */
    Open start(long firstCommit, int recordBytes) throws IOException {
        syncNames();
        String spare = spares.isEmpty() ? name(firstCommit, SPARE) : spares.remove();
        int salt = ThreadLocalRandom.current().nextInt();
        long size = Math.max(segmentBytes, (long) LogFormat.FIRST_RECORD + recordBytes);
        try (LogFolder.File file = folder.open(spare)) {
            byte[] zeros = new byte[ZEROS];
            for (long end = file.size(); end < size; end += ZEROS) {
                file.write(end, zeros, (int) Math.min(ZEROS, size - end));
            }
            byte[] header = LogFormat.header(firstCommit, salt);
            file.write(0, header, header.length);
            file.sync();
        } catch (IOException failure) {
            // On a full disk, the checkpoint needs the space more.
            deleteAfter(failure, spare);
            throw failure;
        }
        // Listed first: a rename that reports failure may have happened.
        live.add(firstCommit);
        namesUnsynced = true;
        folder.rename(spare, name(firstCommit, LIVE));
        syncNames();
        return new Open(folder.open(name(firstCommit, LIVE)), size, salt);
    }

    /** Retires the segments whose successors start at or before that commit. */
    void retireBefore(long commit, int sparesToKeep) throws IOException {
        Long keep = live.floor(commit);
        if (keep != null) {
            retire(List.copyOf(live.headSet(keep)), sparesToKeep);
        }
    }

    void retireAll(int sparesToKeep) throws IOException {
        retire(live(), sparesToKeep);
        while (spares.size() > sparesToKeep) {
            folder.delete(spares.remove());
        }
    }

    private void retire(List<Long> segments, int sparesToKeep) throws IOException {
        for (long firstCommit : segments) {
            String name = name(firstCommit, LIVE);
            namesUnsynced = true;
            if (spares.size() < sparesToKeep && hasUsualSize(name)) {
                String spare = name(firstCommit, SPARE);
                folder.rename(name, spare);
                spares.remove(spare);
                spares.add(spare);
            } else {
                folder.delete(name);
            }
            live.remove(firstCommit);
        }
        syncNames();
    }

    private boolean hasUsualSize(String name) throws IOException {
        if (!folder.list().contains(name)) {
            return false;
        }
        try (LogFolder.File file = folder.open(name)) {
            return file.size() == segmentBytes;
        }
    }

    private void syncNames() throws IOException {
        if (namesUnsynced) {
            folder.sync();
            namesUnsynced = false;
        }
    }

    private void deleteAfter(IOException failure, String name) {
        try {
            folder.delete(name);
        } catch (IOException alsoFailed) {
            failure.addSuppressed(alsoFailed);
        }
    }

    private static String name(long firstCommit, String suffix) {
        return String.format(Locale.ROOT, "%019d%s", firstCommit, suffix);
    }
}
