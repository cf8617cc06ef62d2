package dev.coppice.cluster.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockException;
import dev.coppice.lock.LockLostException;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.lock.internal.StripedLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.testing.Background;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PostgresLocksTest {
    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    private final LockOwner ann = owner(SERVER.cluster(), "ann");
    private final LockOwner bob = owner(SERVER.cluster(), "bob");

    /** The strategy needs no store. */
    static LockOwner owner(Cluster runtime, String name) {
        SwappableLockManager locks = new SwappableLockManager(new StripedLocks());
        locks.strategies().offer(runtime.locks());
        locks.strategies().select("postgres");
        SERVER.closeLater(() -> locks.strategies().select("striped"));
        return SERVER.closeLater(locks.newOwner(name));
    }

    @Test
    void aLockExcludesOtherRuntimesAndATimeOutNamesItsHolder() {
        ann.lock("key");
        ann.lock("key");
        ann.unlock("key");
        assertThat(bob.tryLock("key")).isFalse();
        assertThatThrownBy(() -> bob.lock("key", Duration.ofMillis(20)))
                .isInstanceOf(LockTimeoutException.class)
                .hasMessageContaining("held by ann of runtime");
        ann.unlock("key");
        assertThat(bob.tryLock("key")).isTrue();
    }

    @Test
    void applicationsInDifferentSchemasDoNotShareLocks() {
        ann.lock("key");
        assertThat(owner(SERVER.cluster("schema=other"), "cy").tryLock("key")).isTrue();
    }

    @Test
    void aDeadlockAcrossRuntimesFailsExactlyOneOwner() {
        ann.lock("a");
        bob.lock("b");
        List<Background<Boolean>> both = Stream.of(Map.entry(ann, "b"), Map.entry(bob, "a"))
                .map(each -> Background.call(() -> {
                    try (LockOwner owner = each.getKey()) {
                        owner.lock(each.getValue());
                        return true;
                    } catch (DeadlockException victim) {
                        return false;
                    }
                }))
                .toList();
        assertThat(both).map(Background::join).containsExactlyInAnyOrder(true, false);
    }

    @Test
    void aHolderWhoseSessionDiedIsToldAndItsLocksAreFree() throws SQLException {
        ann.lock("key");
        SERVER.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name LIKE 'ann of %'");
        bob.lock("key");
        assertThatThrownBy(ann::checkHeld).isInstanceOf(LockLostException.class);
        assertThatThrownBy(() -> ann.lock("other")).isInstanceOf(LockLostException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"interrupted", "cancelled"})
    void aWaitEndsWhenItIsInterruptedOrCancelled(String how) {
        ann.lock("key");
        Background<Object> waiter = Background.run(() -> bob.lock("key", Duration.ofMinutes(5)));
        Background.until(() -> SERVER.waitsForALock("bob of %"));
        if (how.equals("cancelled")) {
            bob.cancel();
        } else {
            waiter.interrupt();
        }
        assertThatThrownBy(waiter::join).isInstanceOf(LockException.class).hasMessageEndingWith(how);
    }

    @Test
    void aLargeTransactionTakesABoundedPartOfTheLockTable() {
        IntStream.range(0, 50_000).forEach(ann::lock);
        assertThat(SERVER.number("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'"))
                .isEqualTo(2048);
    }
}
