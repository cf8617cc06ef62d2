package dev.coppice.benchmarks.workloads;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.cluster.internal.Cluster;
import dev.coppice.embed.Coppice;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreSettings;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/**
 * One process of a {@link ClusterRig}. For each turn it connects as a runtime or by plain JDBC, says so, waits for the start,
 * works, and disconnects. So whatever upkeep a turn leaves undone falls into the same variant's next turn.
 */
public final class ClusterClient {
    static final int ACCOUNTS = 10_000;

    private static final Fqn TOP = Fqn.of("accounts");
    private static final List<Fqn> PATHS =
            IntStream.range(0, ACCOUNTS).mapToObj(ClusterClient::pathOf).toList();

    private final BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    private final Throughput throughput = new Throughput();
    private final Coppice services = Coppice.inMemory();
    private final String url;

    /** While the last turn was measured. */
    private long millisCompiling;

    private ClusterClient(String url) {
        this.url = url;
    }

    /**
     * Takes the database's URL. Each request is a line of variant, operation, threads and milliseconds, and is answered with the
     * score and the milliseconds that the compiler worked.
     */
    @SuppressWarnings("CatchAndPrintStackTrace") // The pool's threads would keep the JVM alive.
    public static void main(String[] arguments) {
        try {
            new ClusterClient(arguments[0]).serve();
        } catch (Exception | Error failure) {
            failure.printStackTrace();
            System.exit(1);
        }
        System.exit(0);
    }

    private void serve() throws Exception {
        for (String request = requests.readLine(); request != null; request = requests.readLine()) {
            String[] words = request.split(" ", -1);
            ClusterRig.Operation operation = ClusterRig.Operation.valueOf(words[1]);
            Measure.Turn turn =
                    new Measure.Turn(0, Integer.parseInt(words[2]), Duration.ofMillis(Long.parseLong(words[3])));
            double score = words[0].equals("coppice") ? asRuntime(operation, turn) : byJdbc(words[0], operation, turn);
            System.out.println(score + " " + millisCompiling);
        }
    }

    private double asRuntime(ClusterRig.Operation operation, Measure.Turn turn) throws Exception {
        Mechanisms mechanisms = new Mechanisms(services.locks(), services.cycles(), services.prefetch());
        try (Cluster cluster = new Cluster(Map.of("url", url), null, locks -> () -> {});
                MvccStore store = MvccStore.open(
                        cluster.provider(), "default", Path.of(""), mechanisms, StoreSettings.parse(Map.of()))) {
            store.preload(PATHS);
            store.update(tx -> {
                if (!tx.get(TOP).exists()) {
                    PATHS.forEach(path -> tx.put(path, "balance", 0));
                }
            });
            double score = measure(
                    turn,
                    switch (operation) {
                        case TRANSFER -> () -> transfer(store);
                        case CACHED_READ -> () -> read(store);
                        case FRESH_READ ->
                            () -> {
                                store.refresh();
                                return read(store);
                            };
                    });
            checkBalanced(store.read(tx -> PATHS.stream()
                    .mapToLong(path -> tx.get(path).getLong("balance"))
                    .sum()));
            return score;
        }
    }

    private double byJdbc(String variant, ClusterRig.Operation operation, Measure.Turn turn) throws Exception {
        try (JdbcAccounts accounts = new JdbcAccounts(url, turn.threads())) {
            double score = measure(
                    turn,
                    operation != ClusterRig.Operation.TRANSFER
                            ? () -> accounts.read(anyAccount())
                            : variant.equals("jdbc")
                                    ? () -> accounts.readAndWrite(lowerAccount(), higherAccount())
                                    : () -> accounts.updateInPlace(lowerAccount(), higherAccount()));
            checkBalanced(accounts.total());
            return score;
        }
    }

    /** The other processes start with this one, and have all finished before it goes on. */
    private double measure(Measure.Turn turn, Throughput.Operation operation) throws Exception {
        meetTheOthers();
        CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
        long compiled = compiler.getTotalCompilationTime();
        double score = throughput.timed(turn, operation).score();
        millisCompiling = compiler.getTotalCompilationTime() - compiled;
        meetTheOthers();
        return score;
    }

    private void meetTheOthers() throws Exception {
        System.out.println();
        requests.readLine();
    }

    private static long transfer(Store store) {
        Fqn from = pathOf(lowerAccount());
        Fqn to = pathOf(higherAccount());
        store.update(tx -> {
            tx.put(from, "balance", tx.get(from).getLong("balance") - 1);
            tx.put(to, "balance", tx.get(to).getLong("balance") + 1);
        });
        return 1;
    }

    private static long read(Store store) {
        return store.get(pathOf(anyAccount())).getLong("balance");
    }

    private static Fqn pathOf(int account) {
        return TOP.child("a" + account);
    }

    private static int anyAccount() {
        return ThreadLocalRandom.current().nextInt(ACCOUNTS);
    }

    private static int lowerAccount() {
        return anyAccount() / 2;
    }

    private static int higherAccount() {
        return ACCOUNTS / 2 + lowerAccount();
    }

    private static void checkBalanced(long total) {
        if (total != 0) {
            throw new AssertionError("the balances add up to " + total);
        }
    }
}
