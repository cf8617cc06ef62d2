package dev.coppice.benchmarks.workloads;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Temporary folders. */
public final class Scratch {
    private Scratch() {}

    public static Path create() throws IOException {
        return Files.createTempDirectory("coppice-benchmark");
    }

    public static long sizeOf(Path folder) throws IOException {
        return filesIn(folder).stream()
                .mapToLong(file -> file.toFile().length())
                .sum();
    }

    static List<Path> filesIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(Files::isRegularFile).toList();
        }
    }

    public static void delete(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
        }
    }
}
