package dev.coppice.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.benchmarks.workloads.Scratch;
import dev.coppice.embed.Coppice;
import dev.coppice.store.Fqn;
import java.io.IOException;
import java.io.Writer;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Large stores, through the launcher, in a heap of 256 MB. Times include its start. */
final class Scale {
    static final Map<String, Suites.Measurement> WORKLOADS = new TreeMap<>(Map.of(
            "import-1m", quick -> importAndScan("import-1m", 1_000_000),
            "import-10m", quick -> importAndScan("import-10m", 10_000_000),
            "depth-100", quick -> deepPath()));

    private record Run(String output, Number seconds) {}

    private Scale() {}

    /** All nodes are children of one parent, and have about 60 bytes of attributes. */
    private static Map<String, Object> importAndScan(String workload, int nodes) throws Exception {
        Path folder = Scratch.create();
        try (Writer csv = Files.newBufferedWriter(folder.resolve("rows.csv"))) {
            csv.write("id,name,size\n");
            for (int i = 0; i < nodes; i++) {
                csv.write("k" + (100_000_000 + i) + ",the name of row " + i + "," + i % 1000 + "\n");
            }
        }
        launch(folder, "");
        Map<String, Object> row = new LinkedHashMap<>(Map.of("workload", workload));
        row.put("importSeconds", launch(folder, "store:import rows.csv /rows --key id").seconds);
        row.put("scanSeconds", expect(nodes + "\n", launch(folder, "store:count /rows")));
        row.put("firstAnswerSeconds", expect("7\n", launch(folder, "store:get /rows/k100000007 size")));
        row.put("diskBytesPerNode", Files.size(folder.resolve("coppice-data/store/nodes.db")) / nodes);
        row.put("heapBytesPerCachedNode", cachedBytes(folder.resolve("coppice-data/store")));
        Scratch.delete(folder);
        return row;
    }

    /** The growth of the heap, as the collector sees it. */
    private static long cachedBytes(Path folder) {
        int sample = 300_000;
        try (Coppice coppice = Coppice.open(folder).set("store.cache.heap", "1g")) {
            Fqn top = Fqn.of("rows");
            long before = usedHeap();
            IntStream.range(0, sample)
                    .forEach(i -> coppice.store()
                            .get(top.child("k" + (100_000_000 + i)))
                            .getLong("size"));
            return (usedHeap() - before) / sample;
        }
    }

    private static Map<String, Object> deepPath() throws IOException {
        Path folder = Scratch.create();
        Map<String, Object> row = new LinkedHashMap<>(Map.of("workload", "depth-100"));
        try (Coppice coppice = Coppice.open(folder).set("store.durability", "write")) {
            for (int depth : List.of(100, 2, 100, 2)) {
                Fqn parent = Fqn.of(IntStream.range(1, depth)
                        .mapToObj(level -> "level" + level)
                        .toArray(String[]::new));
                long start = System.nanoTime();
                IntStream.range(0, 50_000).forEach(i -> coppice.store().put(parent.child("n" + i), "v", start));
                row.put("putsPerSecondAtDepth" + depth, Comparison.rounded(50_000 * 1e9 / (System.nanoTime() - start)));
            }
        }
        Scratch.delete(folder);
        return row;
    }

    private static long usedHeap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private static Number expect(String output, Run run) {
        if (!run.output.equals(output)) {
            throw new AssertionError("expected " + output + " and got " + run.output);
        }
        return run.seconds;
    }

    private static Run launch(Path folder, String commands) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(
                        Path.of(System.getProperty("coppice.checkout", "."), "coppice")
                                .toString(),
                        "-c",
                        commands)
                .directory(folder.toFile())
                .redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.environment().put("JAVA_OPTS", "-Xmx256m");
        long start = System.nanoTime();
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new AssertionError(commands + " failed");
        }
        return new Run(output, Comparison.rounded((System.nanoTime() - start) / 1e9));
    }
}
