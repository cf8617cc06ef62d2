package dev.coppice.benchmarks.workloads;

import com.sun.management.OperatingSystemMXBean;
import dev.coppice.benchmarks.engines.Engine;
import dev.coppice.benchmarks.engines.Shape;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One engine with its data. It is loaded and opened when a workload first needs that, and then serves the next ones. */
public final class Subject {
    private static final int BATCH = 1000;

    /** A prime, so that stepping by it visits each record once, in scattered order. */
    private static final long STRIDE = 2_654_435_761L;

    private static final Duration QUIET_SPELL = Duration.ofMillis(250);
    private static final int MOST_SPELLS = 240;

    /** What it took to fill an empty folder, from opening through closing. */
    record Load(double seconds, long bytesOnDisk, long bytesWritten) {}

    private final String variant;
    private final Dataset dataset;
    private final Path folder;
    private final List<Load> loads = new ArrayList<>();
    private final Throughput throughput = new Throughput();
    private @Nullable Engine engine;
    private @Nullable Ycsb ycsb;

    public Subject(String variant, Dataset dataset, Path folder) {
        this.variant = variant;
        this.dataset = dataset;
        this.folder = folder;
    }

    Dataset dataset() {
        return dataset;
    }

    Path folder() {
        return folder;
    }

    Throughput throughput() {
        return throughput;
    }

    /** The keys that YCSB's workloads have inserted carry over from one to the next. */
    Ycsb ycsb() {
        if (ycsb == null) {
            ycsb = new Ycsb(dataset.records());
        }
        return ycsb;
    }

    /** Returns the load of that round. Workloads that measure different sides of loading share it. */
    Load load(int round) throws Exception {
        while (loads.size() <= round) {
            loads.add(loadAnew());
        }
        return loads.get(round);
    }

    /** Returns the loaded engine. When it has just been opened, its background work ends first, and its cache is filled. */
    public Engine engine() throws Exception {
        load(0);
        if (engine != null) {
            return engine;
        }
        Engine opened = open();
        if (dataset.plainBytes() < dataset.cacheBytes()) {
            for (int id = 0; id < dataset.records(); id++) {
                Object unused = dataset.shape() == Shape.FIELDS ? opened.readRecord(id) : opened.balance(id);
            }
        }
        awaitQuiet();
        return opened;
    }

    /** Opens the engine on whatever the folder holds. */
    Engine open() throws Exception {
        closeEngine();
        engine = Engine.open(variant, new Engine.Setup(dataset.durability(), dataset.cacheBytes(), folder));
        return engine;
    }

    void closeEngine() throws IOException {
        if (engine != null) {
            engine.close();
            engine = null;
        }
    }

    /** Checks that the workloads have lost nothing, and closes the engine. */
    public void finish() throws Exception {
        if (dataset.shape() == Shape.ACCOUNT) {
            Accounts.audit(engine != null ? engine : open(), dataset.records());
        } else if (dataset.shape() == Shape.FIELDS) {
            ycsb().audit(engine());
        }
        closeEngine();
    }

    private Load loadAnew() throws Exception {
        if (loads.isEmpty()) {
            // The first opening unpacks native libraries, which is no part of a load.
            open();
        }
        closeEngine();
        Scratch.delete(folder);
        Files.createDirectories(folder);
        long writtenBefore = Kernel.bytesWrittenUnder(folder);
        long start = System.nanoTime();
        Engine loading = open();
        int records = dataset.records();
        for (int first = 0; first < records; first += BATCH) {
            int[] ids = IntStream.range(first, Math.min(records, first + BATCH))
                    .map(step -> (int) (step * STRIDE % records))
                    .toArray();
            loading.insert(ids, dataset.shape());
        }
        if (loading.isPersistent()) {
            closeEngine();
        }
        double seconds = (System.nanoTime() - start) / 1e9;
        return new Load(seconds, Scratch.sizeOf(folder), Kernel.bytesWrittenUnder(folder) - writtenBefore);
    }

    /** Returns when the background work of this JVM has ended, or after a minute. */
    public static void awaitQuiet() throws InterruptedException {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        for (int spell = 0; spell < MOST_SPELLS; spell++) {
            long before = system.getProcessCpuTime();
            Thread.sleep(QUIET_SPELL.toMillis());
            if (system.getProcessCpuTime() - before < QUIET_SPELL.toNanos() / 10) {
                return;
            }
        }
    }
}
