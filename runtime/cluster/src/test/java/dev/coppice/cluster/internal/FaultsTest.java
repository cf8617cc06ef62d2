package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.History;
import dev.coppice.testing.Soak;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Runtimes in processes of their own, whose transfers and histories are audited at the end. */
class FaultsTest {
    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private final List<Worker> workers = new ArrayList<>();
    private final Set<Worker> killed = new HashSet<>();

    @Test
    void twoProcessesOutliveAKillACommitTooLargeForTheirHeapsAndARestartOfTheServer() throws Exception {
        startWorkers(SERVER.url(), 2);
        replace(workers.get(1));

        try (Member large = new Member(SERVER.url())) {
            large.store.update(tx -> List.of("a", "b").forEach(name -> tx.put(Fqn.of(name), "v", new byte[10 << 20])));
        }
        running().forEach(Worker::awaitProgress);

        SERVER.stop();
        SERVER.start();

        assertNothingLost(SERVER.url());
    }

    /** Workers with the strategy {@code postgres} are killed and not frozen: their locks would rightly last for a lease. */
    @Test
    @EnabledIfSystemProperty(named = Soak.PROPERTY, matches = "true")
    void theHistoryOfThreeProcessesIsSerializableThroughFreezesAndKills() throws Exception {
        startWorkers(SERVER.url(), 3);
        Random random = new Random(1);
        for (int round = 0; round < 10; round++) {
            for (int freeze = 0; freeze < 5; freeze++) {
                Worker frozen = workers.get(0);
                frozen.signal("STOP");
                running().filter(worker -> worker != frozen).forEach(Worker::awaitProgress);
                if (freeze == 0 && round % 3 == 0) {
                    SERVER.awaitPruningUpTo(SERVER.number("SELECT max(last_commit) FROM coppice.log") + 1);
                }
                frozen.signal("CONT");
                frozen.awaitProgress();
            }
            replace(running().skip(1 + random.nextInt(2)).findFirst().orElseThrow());
        }
        assertNothingLost(SERVER.url());
    }

    @Test
    @EnabledIfSystemProperty(named = Soak.PROPERTY, matches = "true")
    void threeProcessesFailOverToASynchronousStandby(@TempDir Path folder) throws Exception {
        Server standby = new Server();
        SERVER.stop();
        standby.data = folder.resolve("standby");
        assertThat(new ProcessBuilder("cp", "-a", SERVER.data.toString(), standby.data.toString())
                        .start()
                        .waitFor())
                .isZero();
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
        Files.createFile(standby.data.resolve("standby.signal"));
        Files.writeString(
                standby.data.resolve("postgresql.auto.conf"),
                "primary_conninfo = 'host=127.0.0.1 user=postgres port=" + SERVER.port + "'\n",
                StandardOpenOption.APPEND);
        SERVER.start();
        standby.start();
        try {
            SERVER.execute("ALTER SYSTEM SET synchronous_standby_names = '*'");
            SERVER.execute("SELECT pg_reload_conf()");
            Background.until(
                    () -> SERVER.number("SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync'") == 1);
            String both = SERVER.url().replace("/postgres?", ",127.0.0.1:" + standby.port + "/postgres?");
            startWorkers(both, 3);

            SERVER.execute("ALTER SYSTEM RESET synchronous_standby_names");
            SERVER.crash();
            standby.execute("SELECT pg_promote()");

            assertNothingLost(both);
        } finally {
            standby.stop();
            SERVER.stop();
            SERVER.start();
        }
    }

    private void startWorkers(String url, int count) throws IOException {
        try (Member founder = new Member(url)) {
            new Bank(founder.store, WorkerMain.ACCOUNTS).create();
        }
        for (int i = 0; i < count; i++) {
            addWorker(url);
        }
        workers.forEach(Worker::awaitProgress);
    }

    private Worker addWorker(String url) throws IOException {
        workers.add(SERVER.closeLater(new Worker(url, workers.size(), workers.size() % 2 == 1)));
        return workers.get(workers.size() - 1);
    }

    private void assertNothingLost(String url) {
        running().forEach(Worker::awaitProgress);
        workers.forEach(Worker::close);
        try (Member auditor = new Member(url)) {
            List<Node> receipts = auditor.store.children(WorkerMain.RECEIPTS).toList();
            Set<String> stored = receipts.stream().map(Node::name).collect(Collectors.toSet());
            workers.forEach(
                    worker -> assertThat(stored.containsAll(worker.receipts)).isTrue());
            assertThat(receipts).allMatch(receipt -> receipt.getLong("times") == 1);
            assertThat(new Bank(auditor.store, WorkerMain.ACCOUNTS).total()).isZero();
            assertThat(auditor.store.check().problems()).isEmpty();
            assertHistoryIsSerializable(auditor.store);
        }
    }

    /** An attempt whose outcome its process never learnt counts as committed if a list has its number. */
    private void assertHistoryIsSerializable(Store store) {
        Map<String, List<Object>> lists = store.walk(WorkerMain.LISTS).stream()
                .filter(node -> node.path().depth() == 3)
                .collect(Collectors.toMap(node -> WorkerMain.keyOf(node.path()), WorkerMain::listOf));
        Set<Object> appended = lists.values().stream().flatMap(List::stream).collect(Collectors.toSet());
        List<History.Committed> history = workers.stream()
                .flatMap(worker -> worker.attempted.values().stream()
                        .filter(attempt ->
                                worker.committed.contains(attempt.number()) || appended.contains(attempt.number())))
                .toList();
        assertThat(appended).isNotEmpty();
        assertThat(History.worstIn(history, lists)).isEmpty();
    }

    private Stream<Worker> running() {
        return workers.stream().filter(worker -> !killed.contains(worker));
    }

    private void replace(Worker victim) throws IOException {
        killed.add(victim);
        victim.close();
        addWorker(SERVER.url()).awaitProgress();
    }
}
