package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.Soak;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class FaultsTest {
    private static final Fqn A = Fqn.of("a");

    @RegisterExtension
    static final Server SERVER = new Server();

    private final List<Worker> workers = new ArrayList<>();

    @Test
    void aCommitWhoseAnswerIsLostIsFoundOutAndAppliedOnce() throws IOException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        Store store = SERVER.closeLater(new Member(relay.url())).store;
        store.put(A, "v", 0);
        Consumer<Transaction> increment = tx -> tx.put(A, "v", tx.get(A).getLong("v") + 1);

        relay.nextCut.set(Relay.Cut.AFTER_COMMIT);
        store.update(increment);
        assertThat(relay.nextCut).hasValue(Relay.Cut.NONE);

        relay.nextCut.set(Relay.Cut.BEFORE_COMMIT);
        assertThatThrownBy(() -> store.update(increment)).isInstanceOf(StorageException.class);

        store.update(increment);
        assertThat(store.get(A).getLong("v")).isEqualTo(2);
        assertThat(SERVER.member().store.get(A).getLong("v")).isEqualTo(2);
    }

    @Test
    void withoutNotificationsARuntimeStillFollows() throws IOException {
        Relay relay = SERVER.closeLater(new Relay(SERVER.port));
        relay.losesNotifications = true;
        Store deaf = SERVER.closeLater(new Member(relay.url())).store;
        assertThat(deaf.get(A).exists()).isFalse();
        SERVER.member().store.put(A, "v", 1);
        Background.until(() -> deaf.get(A).exists());
    }

    @Test
    void aRuntimeBehindThePrunedFeedEndsItsSnapshotsAndStartsAfresh() throws SQLException {
        Store writer = SERVER.member("lease=1s").store;
        writer.put(A, "v", 0);
        SteeredStorage storage = new SteeredStorage(new PostgresStorage(SERVER.database("lease=1m"), () -> {}));
        Store late = SERVER.closeLater(Stores.on(storage));
        Transaction snapshot = late.begin(Isolation.REPEATABLE_READ);
        assertThat(snapshot.get(A).getLong("v")).isZero();

        // The steered storage passes on no news, and this takes its lease away whenever it renews it.
        writer.put(A, "v", 1);
        writer.put(A, "v", 2);
        Background.until(() -> {
            SERVER.execute(
                    "UPDATE coppice.member SET lease_until = now() WHERE applied < 3 AND lease_until > now() + interval '10 seconds'");
            return SERVER.number("SELECT up_to FROM coppice.pruning") == 3;
        });

        late.update(tx -> tx.put(A, "v", tx.get(A).getLong("v") + 1));

        assertThat(late.get(A).getLong("v")).isEqualTo(3);
        assertThatThrownBy(() -> snapshot.get(A))
                .isInstanceOf(ConflictException.class)
                .hasMessageContaining("fell too far behind");
    }

    @Test
    void threeProcessesOutliveKillsAPauseAndARestartOfTheServer() throws Exception {
        startWorkers(SERVER.url());
        for (int kill = 0; kill < Soak.size(1, 20); kill++) {
            workers.get(workers.size() - 1).close();
            addWorker(SERVER.url()).awaitProgress();
        }

        Worker paused = workers.get(0);
        paused.signal("STOP");
        long seenAtMost = SERVER.number("SELECT last_commit FROM coppice.head") + 1;
        Background.until(() -> SERVER.number("SELECT up_to FROM coppice.pruning") > seenAtMost);
        paused.signal("CONT");
        paused.awaitProgress();

        SERVER.stop();
        SERVER.start();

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
            startWorkers(both);

            SERVER.execute("ALTER SYSTEM RESET synchronous_standby_names");
            long postmaster = Long.parseLong(
                    Files.readAllLines(SERVER.data.resolve("postmaster.pid")).get(0));
            assertThat(new ProcessBuilder("sh", "-c", "kill -QUIT " + postmaster)
                            .start()
                            .waitFor())
                    .isZero();
            Background.until(() -> Files.notExists(SERVER.data.resolve("postmaster.pid")));
            standby.execute("SELECT pg_promote()");

            assertNothingLost(both);
        } finally {
            standby.stop();
            SERVER.stop();
            SERVER.start();
        }
    }

    private void startWorkers(String url) throws IOException {
        try (Member founder = new Member(url)) {
            new Bank(founder.store, Worker.ACCOUNTS).create();
        }
        for (int i = 0; i < 3; i++) {
            addWorker(url);
        }
        workers.forEach(Worker::awaitProgress);
    }

    private Worker addWorker(String url) throws IOException {
        workers.add(SERVER.closeLater(new Worker(url, "w" + workers.size() + "-", workers.size() % 2 == 0)));
        return workers.get(workers.size() - 1);
    }

    private void assertNothingLost(String url) {
        assertThat(workers.stream().filter(worker -> worker.process.isAlive()))
                .hasSize(3)
                .allSatisfy(Worker::awaitProgress);
        workers.forEach(Worker::close);
        try (Member auditor = new Member(url)) {
            List<Node> receipts = auditor.store.children(Fqn.of("receipts")).toList();
            Set<String> stored = receipts.stream().map(Node::name).collect(Collectors.toSet());
            workers.forEach(worker ->
                    assertThat(stored.containsAll(worker.acknowledged)).isTrue());
            assertThat(receipts).allMatch(receipt -> receipt.getLong("times") == 1);
            assertThat(new Bank(auditor.store, Worker.ACCOUNTS).total()).isZero();
            assertThat(auditor.store.check().problems()).isEmpty();
        }
    }
}
