package dev.coppice.cluster.internal.storage;

import dev.coppice.storage.Commit;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Turns commits into the arrays of a row of the log, and the server's copy of such rows back into commits. */
final class LogFormat {
    /** How the server spells a row of the log for {@link #decode}: its mark, and its arrays in PostgreSQL's binary form. */
    static final String BATCH_AS_BYTES = """
            int8send(first_commit) || int8send(last_commit) || int8send(id)
                || array_send(offsets) || array_send(kinds) || array_send(paths) || array_send(attributes)""";

    /** The stored code of a kind is its index here. */
    private static final List<Commit.Kind> KINDS = List.of(Commit.Kind.CREATE, Commit.Kind.UPDATE, Commit.Kind.REMOVE);

    /** The objects that a runtime needs for a write, beside its bytes. */
    static final int WRITE_OVERHEAD = 200;

    private static final byte[] NO_BYTES = {};

    /** One element for each write. The attributes of a removal are null. */
    @SuppressWarnings("ArrayRecordComponent") // Only carries the arrays to a statement.
    record Row(int commits, long weight, int[] offsets, short[] kinds, byte[][] paths, byte[][] attributes) {}

    /** A batch as it was read from the log. */
    record LoggedBatch(BatchMark mark, List<Commit> commits) {}

    private LogFormat() {}

    /** Roughly the bytes of heap that a runtime needs to hold a write. */
    static long weight(Fqn path, int attributeBytes) {
        return (long) WRITE_OVERHEAD + path.length() + attributeBytes;
    }

    static Row encode(List<Commit> commits) {
        int count = 0;
        for (Commit commit : commits) {
            count += commit.writes().size();
        }
        int[] offsets = new int[count];
        short[] kinds = new short[count];
        byte[][] paths = new byte[count][];
        byte[][] attributes = new byte[count][];
        long weight = 0;
        int next = 0;
        for (Commit commit : commits) {
            for (Commit.Write write : commit.writes()) {
                offsets[next] = (int) (commit.number() - commits.get(0).number());
                kinds[next] = (short) KINDS.indexOf(write.kind());
                paths[next] = PathKeys.encode(write.path());
                if (write.kind() != Commit.Kind.REMOVE) {
                    attributes[next] = write.attributes();
                }
                weight += weight(write.path(), write.attributes().length);
                next++;
            }
        }
        return new Row(commits.size(), weight, offsets, kinds, paths, attributes);
    }

    /** Reads any number of batches, each spelt as {@link #BATCH_AS_BYTES}. */
    static List<LoggedBatch> decode(byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        PathKeys.Decoder keys = new PathKeys.Decoder();
        List<LoggedBatch> batches = new ArrayList<>();
        while (in.hasRemaining()) {
            BatchMark mark = new BatchMark(in.getLong(), in.getLong(), in.getLong());
            List<Commit> commits = new ArrayList<>();
            for (long number = mark.firstCommit(); number <= mark.lastCommit(); number++) {
                commits.add(new Commit(number, new ArrayList<>()));
            }
            byte[][] offsets = readArray(in);
            byte[][] kinds = readArray(in);
            byte[][] paths = readArray(in);
            byte[][] attributes = readArray(in);
            for (int i = 0; i < offsets.length; i++) {
                Commit commit = commits.get(ByteBuffer.wrap(offsets[i]).getInt());
                Commit.Kind kind = KINDS.get(ByteBuffer.wrap(kinds[i]).getShort());
                commit.writes().add(new Commit.Write(kind, keys.decode(paths[i]), attributes[i]));
            }
            batches.add(new LoggedBatch(mark, commits));
        }
        // An aggregate promises no order, and sorting costs less here than on the server.
        batches.sort(Comparator.comparingLong(batch -> batch.mark().firstCommit()));
        return batches;
    }

    /** Reads an array of at most one dimension. A null element, whose length is -1, is given as an empty one. */
    private static byte[][] readArray(ByteBuffer in) {
        int dimensions = in.getInt();
        skipInts(in, 2); // Whether there are nulls, and the type of the elements.
        if (dimensions == 0) {
            return new byte[0][];
        }
        byte[][] elements = new byte[in.getInt()][];
        skipInts(in, 1); // The index of the first element.
        for (int i = 0; i < elements.length; i++) {
            int length = in.getInt();
            elements[i] = length > 0 ? new byte[length] : NO_BYTES;
            in.get(elements[i]);
        }
        return elements;
    }

    private static void skipInts(ByteBuffer in, int count) {
        in.position(in.position() + count * Integer.BYTES);
    }
}
