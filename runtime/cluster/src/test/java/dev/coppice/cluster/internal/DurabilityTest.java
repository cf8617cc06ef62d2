package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A batch is in the log before it is durable. A synchronous standby that is away holds it there for as long as a test needs. */
class DurabilityTest {
    private static final Fqn A = Fqn.of("a");
    private static final Fqn B = Fqn.of("b");
    private static final String STANDBY = "synchronous_standby_names";
    private static final String WAITING_FOR_STANDBY =
            "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
    private static final String WAITING_FOR_LOCK =
            "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'";
    private static final String LAST_COMMIT = "SELECT max(last_commit) FROM coppice.log";

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    /** Returns a store whose background work does not wait for a standby, since it takes no checkpoint. */
    private static Store patientStore() {
        return SERVER.member("lease=1h", "timeout=1h").store;
    }

    private static Background<Object> commitInDoubt(Store store, Fqn path) {
        long before = SERVER.number(WAITING_FOR_STANDBY);
        Background<Object> commit = Background.run(() -> store.put(path, "v", 1));
        Background.until(() -> SERVER.number(WAITING_FOR_STANDBY) == before + 1);
        return commit;
    }

    @Test
    void aCommitSurvivesACrashOfTheServerAlthoughItsRoleAsksForNoSync() throws Exception {
        String url = "url=" + SERVER.createRole("ann");
        SERVER.execute("CREATE SCHEMA coppice AUTHORIZATION ann; ALTER ROLE ann SET synchronous_commit = off");
        SERVER.set("wal_writer_delay", "10s");
        Store store = SERVER.member(url, "lease=1h").store;
        SERVER.execute("CHECKPOINT");

        store.put(A, "v", 1);
        SERVER.crash();
        SERVER.stop();
        SERVER.start();

        assertThat(SERVER.member(url).store.get(A).exists()).isTrue();
    }

    @Test
    void aBatchThatIsNotYetDurableIsShownToNoRuntime() throws SQLException {
        Store writer = patientStore();
        Store reader = patientStore();
        SERVER.set(STANDBY, "absent");
        Background<Object> commit = commitInDoubt(writer, A);

        reader.refresh();
        assertThat(SERVER.number(LAST_COMMIT)).isOne();
        assertThat(List.of(writer, reader, patientStore()))
                .noneMatch(store -> store.get(A).exists());

        SERVER.reset(STANDBY);
        commit.join();
        reader.refresh();
        assertThat(reader.get(A).exists()).isTrue();
    }

    @Test
    void theNextBatchIsAppendedMeanwhileAndWaitsToo() throws SQLException {
        Store one = patientStore();
        Store other = patientStore();
        SERVER.set(STANDBY, "absent");

        List<Background<Object>> commits = List.of(commitInDoubt(one, A), commitInDoubt(other, B));

        assertThat(SERVER.number(LAST_COMMIT)).isEqualTo(2);
        assertThat(commits).noneMatch(Background::isDone);
        assertThat(Stores.paths(other)).isEmpty();
        SERVER.reset(STANDBY);
        commits.forEach(Background::join);
        assertThat(Stores.paths(other)).containsExactly("/a", "/b");
    }

    @Test
    void aBatchThatItOvertakesWaitsUntilItCanBeFollowed() throws SQLException {
        Store winner = patientStore();
        Member loser = SERVER.member("lease=1h", "timeout=1h");
        SERVER.set(STANDBY, "absent");
        commitInDoubt(winner, A);

        Background<Object> increment = Background.run(() -> loser.store.update(
                tx -> tx.put(A, "v", tx.get(A).exists() ? tx.get(A).getLong("v") + 1 : 0)));
        Background.until(() -> SERVER.number(WAITING_FOR_LOCK) == 1);
        assertThat(loser.figure("cluster.races.lost")).isZero();

        SERVER.reset(STANDBY);
        increment.join();
        assertThat(loser.store.get(A).getLong("v")).isEqualTo(2);
    }

    @Test
    void aTurnBeginsOnlyWhenTheBatchesBeforeItCanBeFollowed() throws SQLException {
        Store writer = patientStore();
        Storage favoured = SERVER.storage("lease=1h", "timeout=1h");
        SERVER.set(STANDBY, "absent");
        commitInDoubt(writer, A);

        Background<Object> claim = Background.run(() -> favoured.favourThisStore(Duration.ofHours(1)));
        Background.until(() -> claim.isDone() || SERVER.number(WAITING_FOR_LOCK) == 1);
        assertThat(claim.isDone()).isFalse();

        SERVER.reset(STANDBY);
        claim.join();
    }

    @Test
    void whileTheStandbyIsAwayOnlyTheCommitInDoubtKeepsASession() throws SQLException {
        Member member = SERVER.member("timeout=1s", "lease=1h");
        member.store.put(A, "v", 0);
        SERVER.set(STANDBY, "absent");

        assertThatThrownBy(() -> member.store.put(A, "v", 1)).hasMessageContainingAll("unknown whether", "standby");
        Store startedMeanwhile = SERVER.member("timeout=1s", "lease=1h").store;
        for (Store store : List.of(member.store, member.store, startedMeanwhile)) {
            assertThatThrownBy(() -> store.put(B, "v", 2))
                    .hasMessageContaining("standby")
                    .hasMessageNotContaining("unknown");
        }
        assertThat(SERVER.number(WAITING_FOR_STANDBY) + SERVER.number(WAITING_FOR_LOCK))
                .isOne();
        assertThat(member.figure("cluster.failing")).isOne();
        // This would wait for ever if the commit held the server's lock on notifications.
        SERVER.execute("SET lock_timeout = '10s'; SET synchronous_commit = local; NOTIFY of_another_application");

        SERVER.reset(STANDBY);
        Background.until(() -> member.figure("cluster.failing") == 0 && SERVER.number(WAITING_FOR_STANDBY) == 0);
        member.store.refresh();
        assertThat(member.store.get(A).getLong("v")).isOne();
        assertThat(Stores.paths(member.store)).containsExactly("/a");
    }

    @ParameterizedTest
    @ValueSource(strings = {"pg_cancel_backend", "pg_terminate_backend"})
    void aBatchWhoseSessionIsStoppedBeforeItsSyncIsMadeDurableBeforeItIsConfirmed(String stop) throws SQLException {
        Store store = patientStore();
        Connection blocker = blockTheSync();
        Background<Object> commit = Background.run(() -> store.put(A, "v", 1));
        Background.until(() -> SERVER.number(WAITING_FOR_LOCK) == 1);
        assertThat(SERVER.number(LAST_COMMIT)).isOne();
        SERVER.set(STANDBY, "absent");

        long session = SERVER.number("SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock'");
        SERVER.execute("SELECT " + stop + "(" + session + ")");
        Background.until(() -> SERVER.number(WAITING_FOR_LOCK + " AND pid = " + session) == 0);
        Sql.run(blocker, "ROLLBACK");

        Background.until(() -> commit.isDone() || SERVER.number(WAITING_FOR_STANDBY) == 1);
        assertThat(commit.isDone()).isFalse();
        SERVER.reset(STANDBY);
        commit.join();
        assertThat(store.get(A).version()).isOne();
        assertThat(SERVER.number(LAST_COMMIT)).isOne();
    }

    @Test
    void cancellingTheWaitForTheStandbyConfirmsNothing() throws SQLException {
        Store store = SERVER.member(
                        "lease=1h", "timeout=1h", "url=" + SERVER.url() + "&options=-c%20client_min_messages=error")
                .store;
        SERVER.set(STANDBY, "absent");
        Background<Object> commit = commitInDoubt(store, A);
        String cancel = "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'";

        SERVER.execute(cancel);
        Background.until(
                () -> commit.isDone() || SERVER.number(WAITING_FOR_STANDBY + " AND query LIKE '%make_durable%'") == 1);
        SERVER.execute(cancel);

        assertThatThrownBy(commit::join).hasMessageContainingAll("unknown whether", "synchronous replication");
    }

    @Test
    void aBatchThatTimesOutOnALockAfterItsAppendIsInDoubtAndNotSentAnew() throws SQLException {
        Store store = SERVER.member("lease=1h", "timeout=1s").store;
        store.put(A, "v", 0);
        blockTheSync();

        assertThatThrownBy(() -> store.update(tx -> tx.put(A, "v", tx.get(A).getLong("v") + 1)))
                .hasMessageContaining("unknown whether");
        assertThat(SERVER.number(LAST_COMMIT)).isEqualTo(2);
    }

    private static Connection blockTheSync() throws SQLException {
        Connection blocker = SERVER.closeLater(SERVER.dataSource().getConnection());
        Sql.run(blocker, "BEGIN; ALTER SEQUENCE coppice.sync CACHE 1");
        return blocker;
    }
}
