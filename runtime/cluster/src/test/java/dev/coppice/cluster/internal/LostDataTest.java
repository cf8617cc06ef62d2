package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The database goes back to an earlier state, or away, under a running runtime. */
class LostDataTest {
    private static final Fqn A = Fqn.of("a");
    private static final Fqn B = Fqn.of("b");
    private static final String LOSS = "no longer has commit";

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    /** Commits a=100 and b=100, and then a=50 and b=150, and takes a checkpoint of each. */
    private static void commitTwoStates() throws SQLException {
        try (Member writer = new Member(SERVER.url())) {
            for (int a : List.of(100, 50)) {
                writer.store.update(tx -> {
                    tx.put(A, "v", a);
                    tx.put(B, "v", 200 - a);
                });
                SERVER.checkpoint();
            }
        }
    }

    /** Keeps the runtimes from pruning, which would take the state to go back to. */
    private static void keepOldVersions() throws SQLException {
        new Member(SERVER.url()).close();
        SERVER.execute("INSERT INTO coppice.runtime VALUES (0, 0, now() + interval '1 hour')");
    }

    /** As recovery to a point in time does. */
    private static void goBackToTheFirstCommit() throws SQLException {
        SERVER.execute("BEGIN; DELETE FROM coppice.log WHERE last_commit > 1;"
                + " DELETE FROM coppice.checkpoint WHERE last_commit > 1;"
                + " DELETE FROM coppice.node_version WHERE version > 1; COMMIT");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTransactionNeverMixesCachedAndRestoredNodes(boolean othersHaveCommittedSince) throws SQLException {
        keepOldVersions();
        commitTwoStates();
        // The steered storage passes on no news, so nothing but the read can notice the loss.
        Store store = SERVER.closeLater(Stores.on(new SteeredStorage(SERVER.storage())));
        Transaction tx = store.begin(Isolation.SERIALIZABLE);
        assertThat(tx.get(A).getLong("v")).isEqualTo(50);

        goBackToTheFirstCommit();
        if (othersHaveCommittedSince) {
            SERVER.member().store.put(Fqn.of("c"), "v", 1);
            SERVER.checkpoint();
        }

        assertThatThrownBy(() -> tx.get(B).getLong("v")).hasMessageContaining(LOSS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"scan", "scanMany", "readMany"})
    void everyKindOfReadNoticesALoss(String kind) throws SQLException {
        keepOldVersions();
        commitTwoStates();
        Storage storage = SERVER.storage();
        goBackToTheFirstCommit();

        assertThatThrownBy(
                        switch (kind) {
                            case "scan" -> () -> storage.scan(A, B, 10);
                            case "scanMany" -> () -> storage.scanMany(Map.of(A, B), 10);
                            default -> () -> storage.readMany(List.of(A, B));
                        })
                .hasMessageContaining(LOSS);
        assertThat(storage.statistics()).containsEntry("cluster.stopped", 1L);
    }

    @Test
    void theStoreIsStoppedBeforeAnybodyCanLearnOfTheLoss() throws SQLException {
        keepOldVersions();
        commitTwoStates();
        Storage storage = SERVER.storage();
        List<Long> figureWhileStopping = new ArrayList<>();
        storage.onFatalError(
                reason -> figureWhileStopping.add(storage.statistics().get("cluster.stopped")));
        goBackToTheFirstCommit();

        assertThatThrownBy(() -> storage.read(A)).hasMessageContaining(LOSS);

        assertThat(figureWhileStopping).containsExactly(0L);
    }

    @Test
    void anIdleRuntimeNoticesALossAndThenRefusesCachedReadsAndCommits() throws SQLException {
        keepOldVersions();
        commitTwoStates();
        Member member = SERVER.member("lease=1s");
        assertThat(member.store.get(A).getLong("v")).isEqualTo(50);

        goBackToTheFirstCommit();

        Background.until(() -> member.figure("cluster.stopped") == 1);
        assertThatThrownBy(() -> member.store.get(A).getLong("v")).hasMessageContaining(LOSS);
        assertThatThrownBy(() -> member.store.put(A, "v", 1)).hasMessageContaining(LOSS);
        assertThat(member.figure("cluster.failing"))
                .as("the database itself works")
                .isZero();
        assertThat(SERVER.member().store.get(A).getLong("v")).isEqualTo(100);
    }

    @Test
    void aCommitIsNotStoredOnTopOfALoss() throws SQLException {
        keepOldVersions();
        commitTwoStates();
        Store store = SERVER.closeLater(Stores.on(new SteeredStorage(SERVER.storage())));
        Transaction tx = store.begin();
        tx.put(A, "v", 1);
        goBackToTheFirstCommit();

        assertThatThrownBy(tx::commit).hasMessageContaining(LOSS);
        assertThat(SERVER.number("SELECT max(last_commit) FROM coppice.log")).isEqualTo(1);
    }

    @Test
    void aLostCheckpointIsNoticedAlthoughTheLogIsWhole() throws SQLException {
        keepOldVersions();
        commitTwoStates();
        Storage storage = SERVER.storage();
        SERVER.execute("BEGIN; DELETE FROM coppice.checkpoint WHERE last_commit > 1;"
                + " DELETE FROM coppice.node_version WHERE version > 1;"
                + " UPDATE coppice.checkpoint SET made = now(); COMMIT");

        assertThatThrownBy(() -> storage.read(B)).hasMessageContaining(LOSS);
    }

    @Test
    void tablesThatADumpIsStillFillingAreNotRead() throws SQLException {
        commitTwoStates();
        Storage storage = SERVER.storage();
        SERVER.execute("""
                ALTER SCHEMA coppice RENAME TO other; CREATE SCHEMA coppice;
                CREATE TABLE coppice.log AS TABLE other.log; CREATE TABLE coppice.checkpoint AS TABLE other.checkpoint;
                CREATE TABLE coppice.node_version AS TABLE other.node_version WITH NO DATA""");

        assertThatThrownBy(() -> storage.read(B)).hasMessageContaining(LOSS);
    }

    @Test
    void whileTheServerIsAwayHealthFailsAndCachedReadsGoOn() throws IOException {
        Member member = SERVER.member("timeout=1s", "lease=1s");
        member.store.put(A, "v", 1);
        assertThat(member.figure("cluster.failing")).isZero();

        SERVER.stop();
        try {
            Background.until(() -> member.figure("cluster.failing") == 1);
            assertThat(member.store.get(A).getLong("v")).isEqualTo(1);
            assertThatThrownBy(() -> member.store.put(A, "v", 2)).isInstanceOf(StorageException.class);
        } finally {
            SERVER.start();
        }

        Background.until(() -> member.figure("cluster.failing") == 0);
        member.store.put(A, "v", 3);
    }
}
