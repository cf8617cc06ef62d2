package dev.coppice.lock.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.lock.RemoteLockTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;

/** What the manager asks of a table whose locks an outside authority grants. */
class RemoteLocksTest {
    private final List<String> calls = new ArrayList<>();
    private boolean grants = true;
    private boolean hasWaiters;

    private final SwappableLockManager locks = new SwappableLockManager(new LockStrategy() {
        @Override
        public String name() {
            return "remote";
        }

        @Override
        public LockTable open() {
            return new Authority();
        }
    });

    private final class Authority implements RemoteLockTable {
        @Override
        public boolean lock(LockOwner owner, Object key, Duration timeout, BooleanSupplier cancelled) {
            calls.add("lock " + key + " " + timeout + (cancelled.getAsBoolean() ? " cancelled" : ""));
            return grants;
        }

        @Override
        public void unlock(LockOwner owner, Object key) {
            calls.add("unlock " + key);
        }

        @Override
        public void unlockAll(LockOwner owner) {
            calls.add("unlock all");
        }

        @Override
        public void cancel(LockOwner owner) {
            calls.add("cancel");
        }

        @Override
        public void checkHeld(LockOwner owner) {
            calls.add("check");
        }

        @Override
        public boolean hasWaiters(LockOwner owner) {
            return hasWaiters;
        }
    }

    @Test
    void aKeyIsAskedForOnceAndClosingFreesAllKeysInOneCall() {
        try (LockOwner owner = locks.newOwner("owner")) {
            assertThat(owner.isRemote()).isTrue();
            owner.lock("a", Duration.ofSeconds(1));
            assertThat(owner.tryLock("a")).isTrue();
            assertThat(owner.tryLock("b")).isTrue();
            owner.unlock("a");
            owner.checkHeld();
            owner.unlock("a");
        }

        assertThat(calls).containsExactly("lock a PT1S", "lock b PT0S", "check", "unlock a", "unlock all");
    }

    @Test
    void aRefusalIsATimeOutOrAFailedTry() {
        grants = false;
        try (LockOwner owner = locks.newOwner("owner")) {
            assertThat(owner.tryLock("a")).isFalse();
            assertThatThrownBy(() -> owner.lock("a")).isInstanceOf(LockTimeoutException.class);
            assertThat(owner.holds("a")).isFalse();
        }
    }

    @Test
    void theAuthorityHearsOfACancellationAndTellsOfWaiters() {
        try (LockOwner owner = locks.newOwner("owner")) {
            assertThat(owner.hasWaiters()).isFalse();
            hasWaiters = true;
            assertThat(owner.hasWaiters()).isTrue();
            owner.cancel();
            owner.tryLock("a");
        }

        assertThat(calls).startsWith("cancel", "lock a PT0S cancelled");
    }
}
