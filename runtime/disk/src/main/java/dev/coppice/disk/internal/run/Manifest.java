package dev.coppice.disk.internal.run;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.disk.internal.io.Checksum;
import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.Table;
import dev.coppice.disk.internal.table.TableId;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The file that says what the store consists of: its runs, and where in the log the commits after them start. Replacing
 * it is the one step by which a checkpoint or a merge takes effect.
 *
 * <pre>
 * manifest: copy copy
 * copy:     crc[4] "COPPMAN2" commit segment offset runCount (sliceCount slice*)*, padded to a multiple of 4096
 * slice:    table size salt[4] directoryLength sized-from sized-to bytes
 * </pre>
 *
 * <p>The copies lie in different disk blocks, so that one bad block does not lose the store.
 *
 * @param runs the slices of each run, newest run first
 * @param hasDamagedCopy whether only one copy could be read
 */
public record Manifest(LogPosition checkpoint, List<List<Part>> runs, boolean hasDamagedCopy) {
    public static final String FILE = "manifest";

    private static final long MAGIC = new ByteReader("COPPMAN2".getBytes(US_ASCII), 0).readLong();
    private static final int DISK_BLOCK = 4096;
    private static final int LARGEST_FILE = 256 << 20;

    /** A {@link Slice}, as it is stored. */
    public record Part(TableId table, KeyRange range, int bytes) {}

    public static Manifest of(LogPosition checkpoint, Runs runs) {
        return new Manifest(
                checkpoint,
                runs.newestFirst().stream()
                        .map(run -> run.slices().stream()
                                .map(slice -> new Part(slice.table().id(), slice.range(), slice.bytes()))
                                .toList())
                        .toList(),
                false);
    }

    /**
     * Reads the manifest of a folder.
     *
     * @throws DamageException if the file is missing, or both copies are damaged
     */
    public static Manifest read(Folder folder) throws IOException {
        if (!folder.exists(FILE)) {
            throw new DamageException(folder.locate(FILE) + " is missing");
        }
        try {
            return parse(readEitherCopy(folder));
        } catch (IllegalArgumentException malformed) {
            throw new DamageException(folder.locate(FILE), 0, String.valueOf(malformed.getMessage()));
        }
    }

    /** Leaves blank a copy that cannot be read, as at a bad sector, if the other is whole. */
    private static byte[] readEitherCopy(Folder folder) throws IOException {
        try {
            return folder.readUpTo(FILE, LARGEST_FILE);
        } catch (IOException failure) {
            int half = (int) Math.min(LARGEST_FILE, folder.size(FILE)) / 2;
            for (int start : new int[] {0, half}) {
                byte[] bytes = new byte[2 * half];
                try (ReadableFile file = folder.read(FILE)) {
                    file.read(start, bytes, start, half);
                    if (isWhole(bytes, start, start + half)) {
                        return bytes;
                    }
                } catch (IOException alsoFailed) {
                    failure.addSuppressed(alsoFailed);
                }
            }
            throw failure;
        }
    }

    /** @throws IllegalArgumentException if both copies are damaged */
    static Manifest parse(byte[] bytes) {
        int half = bytes.length / 2;
        boolean firstIsWhole = isWhole(bytes, 0, half);
        boolean secondIsWhole = isWhole(bytes, half, bytes.length);
        if (!firstIsWhole && !secondIsWhole) {
            throw new IllegalArgumentException("both copies fail their checksums");
        }
        return parseCopy(
                new ByteReader(bytes, (firstIsWhole ? 0 : half) + Integer.BYTES), firstIsWhole != secondIsWhole);
    }

    static Manifest parseCopy(ByteReader in, boolean hasDamagedCopy) {
        if (in.readLong() != MAGIC) {
            throw new IllegalArgumentException("it is no manifest of format 2");
        }
        LogPosition checkpoint = new LogPosition(in.readVarLong(), in.readVarLong(), in.readVarLong());
        List<List<Part>> runs = new ArrayList<>();
        for (int runsLeft = in.readLength(); runsLeft > 0; runsLeft--) {
            List<Part> parts = new ArrayList<>();
            for (int left = in.readLength(); left > 0; left--) {
                TableId table = new TableId(in.readVarLong(), in.readVarInt(), in.readInt(), in.readVarInt());
                parts.add(new Part(table, new KeyRange(in.readSized(), in.readSized()), in.readVarInt()));
            }
            runs.add(parts);
        }
        return new Manifest(checkpoint, runs, hasDamagedCopy);
    }

    public byte[] toBytes() {
        ByteWriter out = new ByteWriter(DISK_BLOCK);
        out.writeInt(0);
        out.writeLong(MAGIC);
        out.writeVarLong(checkpoint.commit());
        out.writeVarLong(checkpoint.segment());
        out.writeVarLong(checkpoint.offset());
        out.writeLength(runs.size());
        for (List<Part> parts : runs) {
            out.writeLength(parts.size());
            parts.forEach(part -> write(part, out));
        }
        int half = (out.size() + DISK_BLOCK - 1) / DISK_BLOCK * DISK_BLOCK;
        out.write(new byte[half - out.size()], 0, half - out.size());
        out.setInt(0, Checksum.of(out.array(), Integer.BYTES, half));
        byte[] both = Arrays.copyOf(out.array(), 2 * half);
        System.arraycopy(both, 0, both, half, half);
        return both;
    }

    /** Gives the runs their tables, which the opener is asked for once each. */
    public Runs toRuns(Opener opener) throws IOException {
        Map<TableId, Table> tables = new HashMap<>();
        List<Run> opened = new ArrayList<>();
        for (List<Part> parts : runs) {
            List<Slice> slices = new ArrayList<>();
            for (Part part : parts) {
                Table table = tables.get(part.table);
                if (table == null) {
                    table = opener.open(part.table);
                    tables.put(part.table, table);
                }
                slices.add(new Slice(table, part.range, part.bytes));
            }
            opened.add(new Run(opened.size(), slices));
        }
        return new Runs(opened);
    }

    /** Opens a table, and sees to it that it is closed. */
    public interface Opener {
        Table open(TableId id) throws IOException;
    }

    private static void write(Part part, ByteWriter out) {
        out.writeVarLong(part.table.number());
        out.writeLength(part.table.size());
        out.writeInt(part.table.salt());
        out.writeLength(part.table.directoryLength());
        out.writeSized(part.range.from());
        out.writeSized(part.range.to());
        out.writeLength(part.bytes);
    }

    private static boolean isWhole(byte[] bytes, int from, int to) {
        return to - from > Integer.BYTES
                && new ByteReader(bytes, from).readInt() == Checksum.of(bytes, from + Integer.BYTES, to);
    }
}
