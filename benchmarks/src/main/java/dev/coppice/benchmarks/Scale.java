package dev.coppice.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.benchmarks.report.Sample;
import dev.coppice.benchmarks.workloads.Scratch;
import dev.coppice.embed.Coppice;
import dev.coppice.store.Fqn;
import java.io.IOException;
import java.io.Writer;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Large stores, through the launcher, in a heap of 256 MB. Times include its start. */
final class Scale {
    private record Run(String output, double seconds) {}

    private Scale() {}

    /** Gives the seconds of an import. All nodes are children of one parent, and have about 60 bytes of attributes. */
    static Sample importAndScan(int nodes) throws Exception {
        Path folder = Scratch.create();
        try (Writer csv = Files.newBufferedWriter(folder.resolve("rows.csv"))) {
            csv.write("id,name,size\n");
            for (int i = 0; i < nodes; i++) {
                csv.write("k" + (100_000_000 + i) + ",the name of row " + i + "," + i % 1000 + "\n");
            }
        }
        launch(folder, "");
        double importing = launch(folder, "store:import rows.csv /rows --key id").seconds;
        Path store = folder.resolve("coppice-data/store");
        Map<String, Double> details = new TreeMap<>();
        details.put("s to scan", expect(nodes + "\n", launch(folder, "store:count /rows")));
        details.put("s to the first answer", expect("7\n", launch(folder, "store:get /rows/k100000007 size")));
        details.put("bytes for a node on disk", (double) Scratch.sizeOf(store) / nodes);
        details.put("bytes for a node in the cache", (double) cachedBytes(store));
        Scratch.delete(folder);
        return new Sample(importing, details);
    }

    /** Gives the nodes that one thread creates in a second, each in a commit of its own, after as many to warm up. */
    static Sample createAtDepth(int depth) throws IOException {
        int nodes = 50_000;
        Path folder = Scratch.create();
        Fqn parent = Fqn.of(
                IntStream.range(1, depth).mapToObj(level -> "level" + level).toArray(String[]::new));
        try (Coppice coppice = Coppice.open(folder).set("store.durability", "write")) {
            IntStream.range(0, nodes).forEach(i -> coppice.store().put(parent.child("w" + i), "v", i));
            long start = System.nanoTime();
            IntStream.range(0, nodes).forEach(i -> coppice.store().put(parent.child("n" + i), "v", i));
            return new Sample(nodes * 1e9 / (System.nanoTime() - start));
        } finally {
            Scratch.delete(folder);
        }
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

    private static long usedHeap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private static double expect(String output, Run run) {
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
        return new Run(output, (System.nanoTime() - start) / 1e9);
    }
}
