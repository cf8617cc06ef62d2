package dev.coppice.benchmarks.workloads;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What the benchmarks ask of the operating system. */
public final class Kernel {
    /** The fields of a block device's statistics in Linux, whose sectors have this size on every disk. */
    private static final int SECTOR_BYTES = 512;

    private static final int SECTORS_READ = 2;
    private static final int SECTORS_WRITTEN = 6;

    private Kernel() {}

    /** Runs a command, and throws if it fails. */
    public static void run(String... command) throws IOException {
        Process process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException(List.of(command) + " failed");
        }
    }

    /**
     * The bytes that the disk under a folder has written so far, for any process and with the file system's journal, or 0
     * where the system does not say. The count of a process would be too high: it charges whole runs of cached pages.
     */
    static long bytesWrittenUnder(Path folder) throws IOException {
        run("sync");
        return diskBytes(folder, SECTORS_WRITTEN);
    }

    /** The bytes that the disk under a folder has read so far, or 0 likewise. */
    static long bytesReadUnder(Path folder) throws IOException {
        return diskBytes(folder, SECTORS_READ);
    }

    /** Drops a folder's files from the page cache. This needs GNU's {@code dd}, and no privilege. */
    static void evict(Path folder) throws IOException {
        run("sync");
        for (Path file : Scratch.filesIn(folder)) {
            run("dd", "if=" + file, "iflag=nocache", "count=0", "status=none");
        }
    }

    private static long diskBytes(Path folder, int field) throws IOException {
        long device = (Long) Files.getAttribute(folder, "unix:dev");
        long major = (device >> 8) & 0xFFF;
        long minor = (device & 0xFF) | ((device >> 12) & 0xFFF00);
        Path counts = Path.of("/sys/dev/block", major + ":" + minor, "stat");
        return Files.exists(counts)
                ? SECTOR_BYTES * Long.parseLong(Files.readString(counts).strip().split(" +", -1)[field])
                : 0;
    }
}
