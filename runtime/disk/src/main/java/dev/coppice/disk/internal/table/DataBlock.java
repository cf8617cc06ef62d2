package dev.coppice.disk.internal.table;

import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The content of a block of entries. Each key is given by how it differs from the one before.
 *
 * <pre>
 * entry: sharedBytes sized-rest version (0 | 1 offset storedBytes length | length+2 attributes)
 * </pre>
 *
 * <p>0 is a tombstone, and 1 a {@link LargeValue}. Blocks are small, so a search reads one from its start. Reading a
 * malformed block throws {@link IllegalArgumentException}.
 */
final class DataBlock {
    private static final int TOMBSTONE = 0;
    private static final int LARGE = 1;
    private static final int INLINE = 2;

    private final BlockFile file;
    private final Content content;
    private final Entry entry;
    private ByteReader in;

    /** Where each entry starts, and the end of the key before it, which it overwrote. Only for reading backwards. */
    private @Nullable Deque<Step> steps;

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Step(int start, int shared, byte[] overwritten) {}

    private @Nullable Step lastStep;

    /** Reads into the given entry. */
    DataBlock(BlockFile file, Content content, Entry entry) {
        this.file = file;
        this.content = content;
        this.entry = entry;
        this.in = content.readerAt(content.start());
    }

    /** Starts an entry. One of the next three methods ends it. */
    static void writeKey(ByteWriter out, Entry entry, int shared) {
        out.writeLength(shared);
        out.writeLength(entry.keyLength() - shared);
        out.write(entry.keyArray(), shared, entry.keyLength() - shared);
        out.writeVarLong(entry.version());
    }

    static void writeTombstone(ByteWriter out) {
        out.writeByte(TOMBSTONE);
    }

    static void writeInline(ByteWriter out, Entry entry) {
        out.writeLength(INLINE + entry.valueLength());
        entry.copyValueTo(out);
    }

    static void writeLarge(ByteWriter out, int offset, int storedBytes, int length) {
        out.writeByte(LARGE);
        out.writeLength(offset);
        out.writeLength(storedBytes);
        out.writeLength(length);
    }

    /** Where in the content's array the next entry starts. */
    int position() {
        return in.position();
    }

    /** Moves to the next entry, and says whether there is one. */
    boolean next() {
        if (!in.hasMore()) {
            return false;
        }
        int shared = in.readVarInt();
        int rest = in.readLength();
        entry.changeKey(shared, content.array(), in.skip(rest), rest);
        readValue();
        return true;
    }

    /** Moves to the last entry at the first call, and then to the one before. Not to be mixed with {@link #next}. */
    boolean previous() {
        if (steps == null) {
            steps = recordSteps();
        } else if (lastStep != null) {
            entry.changeKey(lastStep.shared, lastStep.overwritten, 0, lastStep.overwritten.length);
        }
        Step step = steps.poll();
        lastStep = step;
        if (step == null) {
            return false;
        }
        in = content.readerAt(step.start);
        in.readVarInt();
        in.skip(in.readLength());
        readValue();
        return true;
    }

    private Deque<Step> recordSteps() {
        Deque<Step> lastFirst = new ArrayDeque<>();
        while (in.hasMore()) {
            int start = in.position();
            int shared = Math.min(content.readerAt(start).readVarInt(), entry.keyLength());
            lastFirst.push(new Step(start, shared, Arrays.copyOfRange(entry.keyArray(), shared, entry.keyLength())));
            next();
        }
        return lastFirst;
    }

    private void readValue() {
        long version = in.readVarLong();
        int kind = in.readVarInt();
        switch (kind) {
            case TOMBSTONE -> entry.setValue(version, null, 0, 0);
            case LARGE ->
                entry.setValue(version, new LargeValue(file, in.readVarInt(), in.readVarInt(), in.readVarInt()));
            default -> entry.setValue(version, content.array(), in.skip(kind - INLINE), kind - INLINE);
        }
    }
}
