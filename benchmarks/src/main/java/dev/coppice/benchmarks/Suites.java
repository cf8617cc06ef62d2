package dev.coppice.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Everything that can be run, by suite. */
final class Suites {
    interface Measurement {
        Map<String, Object> run(boolean quick) throws Exception;
    }

    record Entry(String suite, String workload, Measurement measurement) {}

    private static final Map<String, String> MEMORY = Map.of("durability", "MEMORY");
    private static final Map<String, String> LOGGED = Map.of("durability", "LOGGED");
    private static final Map<String, String> SYNCED = Map.of("durability", "SYNCED");

    private final List<Entry> entries = new ArrayList<>();
    private String suite = "";

    private Suites() {}

    static List<Entry> all() {
        Suites suites = new Suites();
        suites.core();
        suites.ycsb();
        suites.pressure();
        suites.mechanisms();
        suites.cluster();
        Scale.WORKLOADS.forEach(
                (workload, measurement) -> suites.entries.add(new Entry("scale", workload, measurement)));
        return suites.entries;
    }

    private void core() {
        suite = "core";
        compare("read", "Accounts.read", 2, LOGGED, "coppice", "infinispan", "rocksdb", "h2", "je", "map");
        compare("read-ten", "Accounts.readTen", 2, LOGGED, "coppice", "infinispan", "rocksdb", "h2", "je", "map");
        compare("transfer-memory", "Accounts.transfer", 2, MEMORY, "coppice", "infinispan");
        compare("transfer-logged", "Accounts.transfer", 2, LOGGED, "coppice", "rocksdb", "h2", "je", "file");
        compare("durable-1", "Accounts.transfer", 1, SYNCED, "coppice", "rocksdb", "h2", "je", "file");
        compare("durable-16", "Accounts.transfer", 16, SYNCED, "coppice", "rocksdb", "h2", "je");
    }

    private void ycsb() {
        suite = "ycsb";
        List.of("a", "b", "c", "d", "e", "f")
                .forEach(letter -> compare(
                        "ycsb-" + letter,
                        "Ycsb." + letter,
                        2,
                        Map.of("cacheMegabytes", "512"),
                        "coppice",
                        "rocksdb",
                        "h2"));
        List.of("c", "e")
                .forEach(letter -> compare(
                        "ycsb-" + letter + "-cold",
                        "Ycsb." + letter,
                        2,
                        Map.of("cacheMegabytes", "10"),
                        "coppice",
                        "rocksdb"));
    }

    private void pressure() {
        suite = "pressure";
        compare("hot-keys", "Accounts.hotTransfer", 8, LOGGED, "coppice", "rocksdb", "je");
        compare("serializable", "Accounts.transfer", 2, LOGGED, "coppice serializable", "rocksdb", "je");
        compare("threads-64", "Accounts.transfer", 64, SYNCED, "coppice", "rocksdb", "je");
        for (Comparison each : List.of(
                new Comparison("latency-logged", "Accounts.transfer", 2, LOGGED, List.of("coppice", "rocksdb")),
                new Comparison("latency-synced", "Accounts.transfer", 16, SYNCED, List.of("coppice", "rocksdb")))) {
            entries.add(new Entry(suite, each.workload(), each::latency));
        }
        entries.add(new Entry(
                suite,
                "endurance",
                new Comparison("endurance", "Accounts.transfer", 2, LOGGED, List.of("coppice"))::endurance));
    }

    private void mechanisms() {
        suite = "mechanisms";
        compare("lock", "Mechanisms.lock", 1, Map.of(), "lock.strategy=striped", "guava");
        compare("lock-per-node", "Mechanisms.lock", 1, Map.of(), "lock.strategy=per-node", "guava");
        compare("transfer-per-node", "Accounts.transfer", 2, MEMORY, "coppice lock.strategy=per-node", "coppice");
        compare("transfer-mid-swap", "Accounts.transfer", 2, MEMORY, "coppice mid-swap", "coppice");
        compare("cycle-lock", "Mechanisms.enterAndLeave", 2, Map.of(), "cycle.strategy=global", "read-lock");
        compare("cycle-retire", "Mechanisms.retire", 2, Map.of(), "cycle.strategy=global", "cycle.strategy=mini");
        for (String source : List.of("slow", "instant", "random")) {
            compare(
                    "results-" + source,
                    "Mechanisms." + source + "Results",
                    1,
                    Map.of(),
                    "prefetch.strategy=pooled",
                    "prefetch.strategy=direct");
        }
        compare("rehearsal", "Rehearsing.transaction", 16, Map.of(), "rehearsed", "bare-lock");
        compare("lookup", "Mechanisms.lookup", 2, Map.of(), "metadata.strategy=locking", "metadata.strategy=versioned");
        compare("indexed-query", "Querying.count", 1, Map.of(), "index", "scan");
        compare(
                "off-heap",
                "Accounts.read",
                2,
                Map.of("cacheMegabytes", "2"),
                "coppice store.cache.offHeap=64m",
                "coppice");
    }

    private void cluster() {
        suite = "cluster";
        for (String runtimes : List.of("1", "2", "3")) {
            compare("cluster-read-" + runtimes, "Clustered.read", 3, Map.of(), runtimes, "jdbc");
            compare("cluster-commit-" + runtimes, "Clustered.transfer", 16, Map.of(), runtimes, "jdbc");
        }
    }

    private void compare(
            String workload, String benchmark, int threads, Map<String, String> parameters, String... variants) {
        entries.add(new Entry(
                suite,
                workload,
                new Comparison(workload, benchmark, threads, parameters, List.of(variants))::throughput));
    }
}
