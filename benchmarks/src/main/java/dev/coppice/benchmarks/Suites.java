package dev.coppice.benchmarks;

import static dev.coppice.benchmarks.engines.Engine.Durability.LOGGED;
import static dev.coppice.benchmarks.engines.Engine.Durability.MEMORY;
import static dev.coppice.benchmarks.engines.Engine.Durability.SYNCED;

import dev.coppice.benchmarks.engines.Shape;
import dev.coppice.benchmarks.report.Unit;
import dev.coppice.benchmarks.workloads.Accounts;
import dev.coppice.benchmarks.workloads.ClusterRig;
import dev.coppice.benchmarks.workloads.ColdQueries;
import dev.coppice.benchmarks.workloads.Dataset;
import dev.coppice.benchmarks.workloads.Ends;
import dev.coppice.benchmarks.workloads.Footprint;
import dev.coppice.benchmarks.workloads.Measure;
import dev.coppice.benchmarks.workloads.Ycsb;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Everything that can be run, by suite. Neighbours with the same data set share its loading. */
final class Suites {
    private static final Dataset IN_MEMORY = new Dataset(Shape.ACCOUNT, 100_000, MEMORY, 256, 1024);
    private static final Dataset CACHED = new Dataset(Shape.ACCOUNT, 100_000, LOGGED, 256, 1024);
    private static final Dataset DURABLE = new Dataset(Shape.ACCOUNT, 100_000, SYNCED, 256, 1024);
    private static final Dataset TINY_CACHE = new Dataset(Shape.ACCOUNT, 100_000, LOGGED, 2, 1024);
    private static final Dataset LARGE = new Dataset(Shape.ACCOUNT, 2_000_000, LOGGED, 32, 256);
    private static final Dataset BLOBS = new Dataset(Shape.BLOB, 100_000, LOGGED, 32, 256);
    private static final Dataset YCSB = new Dataset(Shape.FIELDS, 100_000, LOGGED, 512, 2048);
    private static final Dataset YCSB_COLD = new Dataset(Shape.FIELDS, 100_000, LOGGED, 10, 2048);

    private static final String ON_DISK = "coppice, rocksdb, lmdb";

    private final List<Workload> workloads = new ArrayList<>();
    private String suite = "";

    private Suites() {}

    static List<Workload> all() {
        Suites suites = new Suites();
        suites.core();
        suites.large();
        suites.footprint();
        suites.ycsb();
        suites.pressure();
        suites.mechanisms();
        suites.records();
        suites.order();
        suites.readAhead();
        suites.scale();
        suites.cluster();
        return suites.workloads;
    }

    private void core() {
        suite = "core";
        String readers = "coppice, infinispan, rocksdb, lmdb, h2, je, map";
        rate("read", 2, CACHED, Accounts::read, readers, "h2", "je");
        rate("read-ten", 2, CACHED, Accounts::readTen, readers, "h2", "je");
        rate("transfer-logged", 2, CACHED, Accounts::transfer, ON_DISK + ", h2, je, file", "h2", "je");
        add(
                "steady-p99.9",
                1,
                Unit.MILLISECONDS,
                ON_DISK,
                new Workload.OnEngine(CACHED, Accounts::steadyTail, true, List.of()));
        rate("transfer-memory", 2, IN_MEMORY, Accounts::transfer, "coppice, infinispan");
        rate("durable-1", 1, DURABLE, Accounts::transfer, ON_DISK + ", h2, je, file", "h2");
        rate("durable-16", 16, DURABLE, Accounts::transfer, ON_DISK + ", h2, je", "h2");
    }

    private void large() {
        suite = "large";
        fromRest("big-load", 1, Unit.PER_SECOND, LARGE, Footprint::recordsLoadedASecond);
        fromRest("big-bytes", 1, Unit.BYTES, LARGE, Footprint::bytesForARecord);
        fromRest("big-load-written", 1, Unit.BYTES_FOR_A_BYTE, LARGE, Footprint::bytesWrittenForAByteLoaded);
        rate("big-read", 2, LARGE, Accounts::read, ON_DISK);
        rate("big-scan", 1, LARGE, Accounts::scan, ON_DISK);
        rate("big-transfer", 2, LARGE, Accounts::transfer, ON_DISK);
        fromRest("big-read-cold", 2, Unit.PER_SECOND, LARGE, Accounts::readCold);
    }

    private void footprint() {
        suite = "footprint";
        fromRest("big-transfer-written", 2, Unit.BYTES_FOR_A_BYTE, LARGE, Footprint::bytesWrittenForAByteChanged);
        fromRest("durable-written", 1, Unit.BYTES_FOR_A_BYTE, DURABLE, Footprint::bytesWrittenForAByteChanged);
        fromRest("blob-bytes", 1, Unit.BYTES_FOR_A_BYTE, BLOBS, Footprint::bytesOnDiskForAByte);
    }

    private void ycsb() {
        suite = "ycsb";
        // In the order that YCSB advises, which loads anew for E, since D has grown the data.
        for (char letter : "abcfde".toCharArray()) {
            Dataset dataset = letter == 'e' ? YCSB.loadedAnew() : YCSB;
            rate("ycsb-" + letter, 2, dataset, Ycsb.workload(letter), ON_DISK + ", h2", "h2");
        }
        for (char letter : "ce".toCharArray()) {
            rate("ycsb-" + letter + "-cold", 2, YCSB_COLD, Ycsb.workload(letter), ON_DISK);
        }
    }

    private void pressure() {
        suite = "pressure";
        rate("hot-keys", 8, CACHED, Accounts::transferOnHotKeys, ON_DISK + ", je");
        rate("read-committed-for-update", 2, CACHED, Accounts::transfer, "coppice for-update, rocksdb, lmdb, je");
        rate("threads-64", 64, DURABLE, Accounts::transfer, ON_DISK + ", je");
    }

    private void mechanisms() {
        suite = "mechanisms";
        jmh("lock-per-node", "Mechanisms.lock", 1, "lock.strategy=per-node, guava");
        jmh("lock-striped", "Mechanisms.lock", 1, "lock.strategy=striped, guava");
        rate("transfer-striped", 2, IN_MEMORY, Accounts::transfer, "coppice lock.strategy=striped, coppice");
        rate("transfer-mid-swap", 2, IN_MEMORY, Accounts::transfer, "coppice mid-swap, coppice");
        jmh("cycle-lock", "Mechanisms.enterAndLeave", 2, "cycle.strategy=global, read-lock");
        jmh("cycle-retire", "Mechanisms.retire", 2, "cycle.strategy=global, cycle.strategy=mini");
        String prefetching = "prefetch.strategy=pooled, prefetch.strategy=direct";
        jmh("results-slow", "Mechanisms.slowResults", 1, prefetching + ", one-ahead-by-hand");
        jmh("results-instant", "Mechanisms.instantResults", 1, prefetching);
        jmh("results-random", "Mechanisms.randomResults", 1, prefetching);
        jmh("rehearsal", "Rehearsing.independent", 16, "rehearsed, update, bare-lock");
        jmh("rehearsal-contended", "Rehearsing.onOneCounter", 16, "rehearsed, update, bare-lock");
        jmh("lookup", "Mechanisms.lookup", 2, "metadata.strategy=locking, metadata.strategy=versioned");
        jmh("indexed-query", "Querying.count", 1, "coppice, h2");
        rate("off-heap", 2, TINY_CACHE, Accounts::read, "coppice store.cache.offHeap=64m, coppice");
    }

    private void records() {
        suite = "records";
        jmh("record-read", "TypedRecords.read", 1, "records, by-hand");
        jmh("record-write", "TypedRecords.write", 1, "records, by-hand");
    }

    private void order() {
        suite = "order";
        for (Ends.Way way : Ends.Way.values()) {
            String variants = way == Ends.Way.LAST_IN_RANGE ? "thousand, thousand-unindexed" : "million, thousand";
            add(nameOf(way), 1, Unit.PER_SECOND, variants, new Workload.OnEnds(way));
        }
    }

    private void readAhead() {
        suite = "read-ahead";
        for (ColdQueries.Way way : ColdQueries.Way.values()) {
            add(
                    "select-" + nameOf(way),
                    1,
                    Unit.PER_SECOND,
                    "prefetch.strategy=pooled, prefetch.strategy=direct",
                    new Workload.OnColdStore(way));
        }
    }

    private void scale() {
        suite = "scale";
        add("import-1m", 1, Unit.SECONDS, "coppice", (Workload.Directly) variant -> Scale.importAndScan(1_000_000));
        add("import-10m", 1, Unit.SECONDS, "coppice", (Workload.Directly) variant -> Scale.importAndScan(10_000_000));
        add("depth-100", 1, Unit.PER_SECOND, "depth-100, depth-2", (Workload.Directly)
                variant -> Scale.createAtDepth(variant.equals("depth-2") ? 2 : 100));
    }

    private void cluster() {
        suite = "cluster";
        for (int runtimes = 1; runtimes <= 3; runtimes++) {
            onPostgres(
                    "cluster-commit-" + runtimes,
                    ClusterRig.Operation.TRANSFER,
                    runtimes,
                    16,
                    "coppice, jdbc, jdbc-in-place");
        }
        onPostgres("cluster-commit-3-wide", ClusterRig.Operation.TRANSFER, 3, 48, "coppice, jdbc, jdbc-in-place");
        onPostgres("cluster-cached-read", ClusterRig.Operation.CACHED_READ, 3, 3, "coppice, jdbc");
        onPostgres("cluster-fresh-read", ClusterRig.Operation.FRESH_READ, 3, 3, "coppice, jdbc");
    }

    private static String nameOf(Enum<?> way) {
        return way.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private void onPostgres(String name, ClusterRig.Operation operation, int processes, int threads, String variants) {
        add(name, threads, Unit.PER_SECOND, variants, new Workload.OnPostgres(operation, processes));
    }

    private void rate(
            String name, int threads, Dataset dataset, Measure measure, String variants, String... farBehind) {
        add(
                name,
                threads,
                Unit.PER_SECOND,
                variants,
                new Workload.OnEngine(dataset, measure, true, List.of(farBehind)));
    }

    /** Adds a workload whose rounds each start from an empty folder or a closed engine. */
    private void fromRest(String name, int threads, Unit unit, Dataset dataset, Measure measure) {
        add(name, threads, unit, ON_DISK, new Workload.OnEngine(dataset, measure, false, List.of()));
    }

    private void jmh(String name, String benchmark, int threads, String variants) {
        add(name, threads, Unit.PER_SECOND, variants, new Workload.ByJmh(benchmark));
    }

    private void add(String name, int threads, Unit unit, String variants, Workload.Method method) {
        workloads.add(new Workload(suite, name, threads, unit, List.of(variants.split(", ", -1)), method));
    }
}
