package dev.coppice.disk.internal.table;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.coppice.disk.internal.io.Checksum;
import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.support.ByteReader;
import dev.coppice.support.ByteWriter;
import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What it takes to open a table. The manifest holds it, so opening reads nothing of the file. The table's footer holds
 * it too, for a salvage that has no manifest.
 *
 * @param salt is mixed into every checksum, and tells this table from any other that had the same name
 */
public record TableId(long number, int size, int salt, int directoryLength) {
    static final int FOOTER_BYTES = 20;

    private static final int DISK_BLOCK = 4096;

    /** A smaller table would grow too much by the padding. */
    private static final int SMALLEST_PADDED = 256 << 10;

    private static final long MAGIC = new ByteReader("COPPTAB2".getBytes(US_ASCII), 0).readLong();
    private static final Pattern NAME = Pattern.compile("([0-9]{1,18})\\.table");

    public static String fileName(long number) {
        return String.format(Locale.ROOT, "%08d.table", number);
    }

    /** The number in a file's name, if that is a table's. */
    public static OptionalLong numberOf(String fileName) {
        Matcher name = NAME.matcher(fileName);
        return name.matches() ? OptionalLong.of(Long.parseLong(name.group(1))) : OptionalLong.empty();
    }

    public static TableId fromFooter(Folder folder, long number) throws IOException {
        try (ReadableFile file = folder.read(fileName(number))) {
            long start = file.size() - FOOTER_BYTES;
            if (start >= 0 && file.size() <= Integer.MAX_VALUE) {
                byte[] footer = new byte[FOOTER_BYTES];
                file.read(start, footer, 0, FOOTER_BYTES);
                ByteReader in = new ByteReader(footer, Long.BYTES);
                TableId id = new TableId(number, (int) start + FOOTER_BYTES, in.readInt(), in.readInt());
                if (Arrays.equals(footer, id.footer())) {
                    return id;
                }
            }
            throw new DamageException(folder.locate(fileName(number)), Math.max(0, start), "the footer is not whole");
        }
    }

    public String fileName() {
        return fileName(number);
    }

    /** Where copy 0 or copy 1 of the directory lies. */
    int directoryOffset(int copy) {
        int second = size - FOOTER_BYTES - directoryLength;
        return copy == 1 ? second : second - paddingFor(size) - directoryLength;
    }

    /**
     * The zeros between the copies of the directory, which keep them out of one disk block. The size of the table may be
     * given with or without them.
     */
    static int paddingFor(int size) {
        return size < SMALLEST_PADDED ? 0 : DISK_BLOCK;
    }

    byte[] footer() {
        ByteWriter out = new ByteWriter(FOOTER_BYTES);
        out.writeLong(MAGIC);
        out.writeInt(salt);
        out.writeInt(directoryLength);
        out.writeInt(Checksum.of(out.array(), 0, out.size()));
        return out.finish();
    }
}
