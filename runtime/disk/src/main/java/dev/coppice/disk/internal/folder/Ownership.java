package dev.coppice.disk.internal.folder;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.Pause;
import dev.coppice.disk.internal.io.WritableFile;
import dev.coppice.store.StorageException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Keeps two processes from both committing to a folder when its {@link FolderLock} is lost, as it is when the
 * application reads the lock file or somebody deletes it.
 *
 * <p>The file {@code owner} names the process that has the folder open. A newcomer that can see that process alive is
 * refused. One that cannot, as from another container, takes the folder over, and the owner must then stop:
 *
 * <p>Invariant: the owner acknowledges a write only within one lease of having read its own name in the file, and a
 * newcomer reads no data until two leases after it wrote its name. So the newcomer sees every acknowledged commit. A
 * lease spares the owner a look at the file for each commit.
 */
public final class Ownership implements GuardedFolder.Guard, Closeable {
    private static final String FILE = "owner";
    private static final long LEASE_NANOS = Duration.ofMillis(50).toNanos();

    /** The file keeps its size, so that writing it needs no room on a full disk. */
    private static final int FILE_BYTES = 128;

    private static final byte[] VACANT = line("nobody");
    private static final Pattern OWNER = Pattern.compile("process ([0-9]{1,18}) (\\S+) \\S+\\s*");

    private final Folder folder;
    private final byte[] name;

    /** Any value that a thread has written is valid, so a race between two renewals is harmless. */
    private volatile long leaseEnd = System.nanoTime();

    /** Only ever set. */
    private volatile boolean ended;

    private Ownership(Folder folder, byte[] name) {
        this.folder = folder;
        this.name = name;
    }

    /**
     * Looks for an owner that has lost its lock. It changes nothing.
     *
     * @throws StorageException if another process that is alive has this very folder open
     */
    public static void checkVacant(Folder folder, Path path) throws IOException {
        Matcher owner = OWNER.matcher(new String(read(folder), ISO_8859_1));
        if (!owner.matches()) {
            return;
        }
        long pid = Long.parseLong(owner.group(1));
        // A process that has died and not been reaped is still listed, with no command line.
        Optional<ProcessHandle> process = ProcessHandle.of(pid)
                .filter(other -> !other.equals(ProcessHandle.current())
                        && other.info().commandLine().isPresent());
        if (process.isPresent() && owner.group(2).equals(identify(process.get(), path))) {
            throw new StorageException(
                    path + " is in use by another process (" + pid + "); stop it, or use another folder");
        }
    }

    /** Says whether the folder has ever been open as a store of the current format. */
    public static boolean wasEverClaimed(Folder folder) throws IOException {
        return folder.exists(FILE);
    }

    /**
     * Takes the folder over.
     *
     * @param isNew whether this process has just given the folder its format, so that it has had no owner
     */
    public static Ownership claim(Folder folder, Path path, boolean isNew) throws IOException {
        boolean vacant = isNew || Arrays.equals(read(folder), VACANT);
        ProcessHandle self = ProcessHandle.current();
        byte[] name = line("process " + self.pid() + " " + identify(self, path) + " " + UUID.randomUUID());
        write(folder, name);
        if (!vacant) {
            Pause.forNanos(2 * LEASE_NANOS);
        }
        return new Ownership(folder, name);
    }

    @Override
    public void confirm() throws IOException {
        long now = System.nanoTime();
        if (!ended && now - leaseEnd < 0) {
            return;
        }
        if (ended || !Arrays.equals(read(folder), name)) {
            ended = true;
            throw new IOException("this store no longer owns the folder: it is closed, or another has taken the folder"
                    + " over, or " + folder.locate(FILE) + " was changed; open the store again");
        }
        leaseEnd = now + LEASE_NANOS;
    }

    /** Leaves the folder vacant, unless another has taken it. */
    @Override
    public void close() throws IOException {
        boolean wasOwner = !ended;
        ended = true;
        if (wasOwner && Arrays.equals(read(folder), name)) {
            write(folder, VACANT);
        }
    }

    /** Tells a process from a later one with its number, and a folder from its copies. */
    private static String identify(ProcessHandle process, Path path) throws IOException {
        Object key = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
        long started = process.info().startInstant().orElse(Instant.EPOCH).toEpochMilli();
        return started + "/"
                + Integer.toHexString(
                        (key == null ? path.toRealPath() : key).toString().hashCode());
    }

    private static byte[] read(Folder folder) throws IOException {
        return folder.exists(FILE) ? folder.readUpTo(FILE, FILE_BYTES) : new byte[0];
    }

    /** With no sync: a power cut ends every owner. */
    private static void write(Folder folder, byte[] content) throws IOException {
        try (WritableFile file = folder.write(FILE)) {
            file.write(0, content, 0, content.length);
        }
    }

    private static byte[] line(String text) {
        return (text + " ".repeat(FILE_BYTES - 1 - text.length()) + "\n").getBytes(ISO_8859_1);
    }
}
