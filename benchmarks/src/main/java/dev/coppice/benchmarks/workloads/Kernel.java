package dev.coppice.benchmarks.workloads;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What the benchmarks ask of the operating system. */
public final class Kernel {
    private static final Path IO_COUNTS = Path.of("/proc/self/io");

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

    /** The bytes that this process has sent towards the disk, or 0 where the system does not count them. */
    static long bytesWritten() throws IOException {
        return count("write_bytes");
    }

    /** The bytes that the disk has read for this process, or 0 likewise. */
    static long bytesRead() throws IOException {
        return count("read_bytes");
    }

    /** Drops a folder's files from the page cache. This needs GNU's {@code dd}, and no privilege. */
    static void evict(Path folder) throws IOException {
        run("sync");
        for (Path file : Scratch.filesIn(folder)) {
            run("dd", "if=" + file, "iflag=nocache", "count=0", "status=none");
        }
    }

    private static long count(String name) throws IOException {
        return !Files.exists(IO_COUNTS)
                ? 0
                : Files.readAllLines(IO_COUNTS).stream()
                        .filter(line -> line.startsWith(name + ":"))
                        .mapToLong(line ->
                                Long.parseLong(line.substring(name.length() + 1).strip()))
                        .sum();
    }
}
