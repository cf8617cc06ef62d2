package dev.coppice.lock.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockException;
import dev.coppice.lock.LockInfo;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockTimeoutException;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@ValueSource(strings = {"striped", "per-node"})
class LockManagerTest {
    @Parameter
    String strategy;

    private final SwappableLockManager locks = new SwappableLockManager(new StripedLocks());
    private LockOwner ann;
    private LockOwner bob;

    @BeforeEach
    void start() {
        locks.strategies().offer(new PerNodeLocks());
        locks.strategies().select(strategy);
        locks.setTimeout(Duration.ofMinutes(5));
        ann = locks.newOwner("ann");
        bob = locks.newOwner("bob");
    }

    @Test
    void equalKeysExcludeEachOtherEvenOnOneThread() {
        ann.lock(List.of("a", 1));

        assertThat(bob.tryLock(new ArrayList<>(List.of("a", 1)))).isFalse();
        assertThat(bob.tryLock("b")).isTrue();
    }

    @Test
    void aLockIsFreeAfterAsManyUnlocksAsLocksOnAnyThread() {
        ann.lock("a");
        ann.lock("a");
        ann.unlock("a");
        assertThat(bob.tryLock("a")).isFalse();

        Background.run(() -> ann.unlock("a")).join();

        assertThat(ann.holds("a")).isFalse();
        assertThat(bob.tryLock("a")).isTrue();
        assertThatIllegalStateException().isThrownBy(() -> ann.unlock("a"));
    }

    @Test
    void closingReleasesEverything() {
        IntStream.range(0, 50_000).forEach(ann::lock);
        ann.unlock(7);

        ann.close();

        assertThat(locks.locks()).isEmpty();
        assertThat(IntStream.range(0, 50_000).allMatch(bob::tryLock)).isTrue();
        assertThatIllegalStateException().isThrownBy(() -> ann.lock("a"));
    }

    @Test
    void waitersAreServedInOrderAndNotOvertaken() {
        ann.lock("a");
        LockOwner cy = locks.newOwner("cy");
        Background<?> first = Background.run(() -> bob.lock("a")).untilParked();
        Background<?> second = Background.run(() -> cy.lock("a")).untilParked();
        assertThat(locks.locks()).containsExactly(new LockInfo("a", "ann", List.of("bob", "cy")));

        ann.unlock("a");

        assertThat(ann.tryLock("a")).isFalse();
        first.join();
        assertThat(locks.locks()).containsExactly(new LockInfo("a", "bob", List.of("cy")));
        bob.close();
        second.join();
        assertThat(cy.holds("a")).isTrue();
    }

    @Test
    void aTimeOutNamesTheHolderAndLeavesNoWaiter() {
        ann.lock("a");

        assertThatThrownBy(() -> bob.lock("a", Duration.ofMillis(5)))
                .isInstanceOf(LockTimeoutException.class)
                .hasMessageContainingAll("bob timed out after 5ms", "held by ann");

        ann.close();
        assertThat(locks.newOwner("cy").tryLock("a")).isTrue();
    }

    @Test
    void anInterruptEndsTheWaitAndStaysSet() {
        ann.lock("a");
        Background<Boolean> waiter = Background.call(() -> {
                    assertThatThrownBy(() -> bob.lock("a")).hasMessageContaining("interrupted");
                    return Thread.currentThread().isInterrupted();
                })
                .untilParked();

        waiter.interrupt();

        assertThat(waiter.join()).isTrue();
        assertThat(locks.locks()).containsExactly(new LockInfo("a", "ann", List.of()));
    }

    @Test
    void cancellingEndsThisWaitAndLaterOnes() {
        ann.lock("a");
        Background<?> waiter = Background.run(() -> bob.lock("a")).untilParked();

        bob.cancel();

        assertThatThrownBy(waiter::join).isInstanceOf(LockException.class).hasMessageContaining("cancelled");
        assertThatThrownBy(() -> bob.lock("a")).hasMessageContaining("cancelled");
    }

    @Test
    void whoeverClosesACycleIsToldOfAllOfIt() {
        LockOwner cy = locks.newOwner("cy");
        ann.lock("a");
        bob.lock("b");
        cy.lock("c");
        Background.run(() -> ann.lock("b")).untilParked();
        Background<?> bobWaits = Background.run(() -> bob.lock("c")).untilParked();

        assertThatThrownBy(() -> cy.lock("a"))
                .isInstanceOf(DeadlockException.class)
                .hasMessageMatching("deadlock: cy waits for a.*, held by ann; ann waits for b.*, held by bob;"
                        + " bob waits for c.*, held by cy");

        cy.close();
        bobWaits.join();
        bob.close();
    }

    @Test
    void theLowerPriorityGivesWay() {
        LockOwner urgent = locks.newOwner("urgent", 1);
        ann.lock("a");
        urgent.lock("b");
        Background<?> annWaits = Background.run(() -> {
                    try (LockOwner owner = ann) {
                        owner.lock("b");
                    }
                })
                .untilParked();

        urgent.lock("a");

        assertThatThrownBy(annWaits::join).isInstanceOf(DeadlockException.class);
    }

    @Test
    void noWakeUpIsLostAndNoTwoHoldOneKey() {
        int[] counter = new int[1];

        Background.inParallel(4, thread -> {
            for (int i = 0; i < 10_000; i++) {
                try (LockOwner owner = locks.newOwner(thread)) {
                    owner.lock("a");
                    counter[0]++;
                }
            }
        });

        assertThat(counter[0]).isEqualTo(40_000);
    }
}
