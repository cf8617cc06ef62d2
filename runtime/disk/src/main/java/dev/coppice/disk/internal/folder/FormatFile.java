package dev.coppice.disk.internal.folder;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The file that names a folder's format. It is written last when a store is created or migrated. */
public final class FormatFile {
    public static final int CURRENT = 2;

    /** What {@link #read} says of a folder without the file. */
    public static final int NONE = 0;

    private static final String FILE = "format";
    private static final String PREFIX = "coppice store format ";
    private static final Pattern LINE = Pattern.compile(PREFIX + "([1-9][0-9]{0,8})\\s*");
    private static final int LONGEST = 64;

    private FormatFile() {}

    /**
     * Returns the folder's format.
     *
     * @throws StorageException if the file names none, or one that is newer than this version reads
     */
    public static int read(Folder folder) throws IOException {
        int format = readLeniently(folder);
        if (format == NONE && folder.exists(FILE)) {
            throw new StorageException(
                    folder.locate(FILE) + " does not name a Coppice format; is this the right folder?");
        }
        return format;
    }

    /** Does {@link #read}, but takes a file that names no format for a missing one. */
    public static int readLeniently(Folder folder) throws IOException {
        Matcher line = LINE.matcher(folder.exists(FILE) ? new String(folder.readUpTo(FILE, LONGEST), ISO_8859_1) : "");
        int format = line.matches() ? Integer.parseInt(line.group(1)) : NONE;
        if (format > CURRENT) {
            throw new StorageException(folder.locate("") + " holds a store of format " + format
                    + ", and this version reads up to format " + CURRENT + "; use a newer Coppice");
        }
        return format;
    }

    /** Marks the folder as one of the current format, atomically and durably. */
    public static void write(Folder folder) throws IOException {
        folder.replace(FILE, (PREFIX + CURRENT + "\n").getBytes(ISO_8859_1));
    }

    /** Deletes what a {@link #write} that failed may have left. */
    public static void deleteDraft(Folder folder) throws IOException {
        folder.delete(FILE + Folder.DRAFT_SUFFIX);
    }
}
