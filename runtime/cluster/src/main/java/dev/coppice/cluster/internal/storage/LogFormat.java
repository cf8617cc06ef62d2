package dev.coppice.cluster.internal.storage;

import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Turns commits into the body of a row of the log, and back. The server reads a body only in {@code batches.sql}.
 *
 * <pre>
 * header     8 the batch's id, 4 its number of commits, 4 where the directory ends
 * directory  for each write: 4 how far its commit is after the first, 1 its kind, 4 where its path ends, 4 where its attributes end
 * data       for each write: its path, as {@link PathKeys} spells it, and its attributes
 * </pre>
 *
 * <p>Numbers are big-endian, and places count from the start of the body. A body has no commit numbers, since the server chooses
 * them.
 */
final class LogFormat {
    /** The stored code of a kind is its index here. */
    private static final List<Commit.Kind> KINDS = List.of(Commit.Kind.CREATE, Commit.Kind.UPDATE, Commit.Kind.REMOVE);

    static final int REMOVAL = KINDS.indexOf(Commit.Kind.REMOVE);

    static final int HEADER_BYTES = 16;
    static final int ENTRY_BYTES = 13;

    /** A batch has at least one write. */
    static final int SHORTEST_BODY = HEADER_BYTES + ENTRY_BYTES;

    /** A batch can be stored behind others that it was not validated against, if their bodies have at most this many bytes. */
    static final int PASSABLE_BYTES = 32 << 10;

    /** The objects that a runtime needs for a write, beside its bytes. */
    private static final int WRITE_OVERHEAD = 200;

    /** @param hashes of the written paths; null if the body is too long for another batch to pass */
    @SuppressWarnings("ArrayRecordComponent") // Only carries the arrays to a statement.
    record Row(long id, int commits, long weight, int @Nullable [] hashes, byte[] body) {}

    /** A batch as it was read from the log. */
    record LoggedBatch(BatchMark mark, List<Commit> commits) {}

    private LogFormat() {}

    /** Roughly the bytes of heap that a runtime needs to hold a write. */
    static long weight(Fqn path, int attributeBytes) {
        return (long) WRITE_OVERHEAD + path.length() + attributeBytes;
    }

    /** Part of the format: all runtimes must agree on it. Two paths with one hash only cost a second validation. */
    static int[] hashes(List<byte[]> paths) {
        int[] hashes = new int[paths.size()];
        CRC32C checksum = new CRC32C();
        for (int i = 0; i < hashes.length; i++) {
            checksum.reset();
            checksum.update(paths.get(i));
            hashes[i] = (int) checksum.getValue();
        }
        return hashes;
    }

    static Row encode(long id, List<Commit> commits) {
        List<byte[]> paths = new ArrayList<>();
        int dataBytes = 0;
        long weight = 0;
        for (Commit commit : commits) {
            for (Commit.Write write : commit.writes()) {
                byte[] path = PathKeys.encode(write.path());
                paths.add(path);
                dataBytes += path.length + write.attributes().length;
                weight += weight(write.path(), write.attributes().length);
            }
        }

        int end = HEADER_BYTES + paths.size() * ENTRY_BYTES;
        ByteBuffer body = ByteBuffer.allocate(end + dataBytes);
        body.putLong(id).putInt(commits.size()).putInt(end);
        int next = 0;
        for (int afterFirst = 0; afterFirst < commits.size(); afterFirst++) {
            for (Commit.Write write : commits.get(afterFirst).writes()) {
                byte[] path = paths.get(next++);
                int pathEnd = end + path.length;
                body.put(end, path).put(pathEnd, write.attributes());
                end = pathEnd + write.attributes().length;
                body.putInt(afterFirst)
                        .put((byte) KINDS.indexOf(write.kind()))
                        .putInt(pathEnd)
                        .putInt(end);
            }
        }
        return new Row(id, commits.size(), weight, end <= PASSABLE_BYTES ? hashes(paths) : null, body.array());
    }

    /** Reads the bodies of the batches that follow a base, which lie one after the other. */
    static List<LoggedBatch> decode(BatchMark base, byte[] bodies) {
        ByteBuffer in = ByteBuffer.wrap(bodies);
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<LoggedBatch> batches = new ArrayList<>();
        for (BatchMark mark = base; in.hasRemaining(); ) {
            int start = in.position();
            long id = in.getLong();
            mark = new BatchMark(mark.lastCommit() + 1, mark.lastCommit() + in.getInt(), id);
            List<Commit> commits = new ArrayList<>();
            for (long number = mark.firstCommit(); number <= mark.lastCommit(); number++) {
                commits.add(new Commit(number, new ArrayList<>()));
            }

            int directoryEnd = start + in.getInt();
            int end = directoryEnd;
            while (in.position() < directoryEnd) {
                Commit commit = commits.get(in.getInt());
                Commit.Kind kind = KINDS.get(in.get());
                int pathEnd = start + in.getInt();
                Fqn path = keys.decode(Arrays.copyOfRange(bodies, end, pathEnd));
                end = start + in.getInt();
                commit.writes().add(new Commit.Write(kind, path, Arrays.copyOfRange(bodies, pathEnd, end)));
            }
            in.position(end);
            batches.add(new LoggedBatch(mark, commits));
        }
        return batches;
    }
}
