package dev.coppice.lock.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LockSwapTest {
    private final List<String> closed = new CopyOnWriteArrayList<>();
    private final SwappableLockManager locks = new SwappableLockManager(new Watched("a"));
    private final Watched b = new Watched("b");
    private volatile Runnable afterFailedClaim = () -> {};

    /** Refuses use after its table is closed, and notes the closing. */
    private final class Watched implements LockStrategy {
        private final String name;

        Watched(String name) {
            this.name = name;
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public LockTable open() {
            LockTable real = new PerNodeLocks().open();
            AtomicBoolean open = new AtomicBoolean(true);
            return new LockTable() {
                @Override
                public Object slotOf(Object key) {
                    if (key.equals("poison for " + name)) {
                        throw new AssertionError("poisoned");
                    }
                    return key;
                }

                @Override
                public LockOwner claim(Object slot, LockOwner owner) {
                    assertThat(open).isTrue();
                    LockOwner holder = real.claim(slot, owner);
                    if (holder != null) {
                        afterFailedClaim.run();
                    }
                    return holder;
                }

                @Override
                public LockOwner holderOf(Object slot) {
                    return real.holderOf(slot);
                }

                @Override
                public void release(Object slot) {
                    real.release(slot);
                }

                @Override
                public void close() {
                    open.set(false);
                    closed.add(name);
                }
            };
        }
    }

    @BeforeEach
    void offerStrategies() {
        locks.strategies().offer(b);
        locks.strategies().offer(new Watched("c"));
    }

    @Test
    void anOwnerFromBeforeTheSwapExcludesLaterOnesAndHoldsUpItsEnd() {
        LockOwner early = locks.newOwner("early");
        early.lock("k");

        locks.strategies().select("b");
        LockOwner during = locks.newOwner("during");

        assertThat(during.tryLock("k")).isFalse();
        assertThat(locks.status().strategy()).isEqualTo("b");
        assertThat(locks.status().draining()).containsExactly("a");
        assertThat(locks.status().swapWaitsFor()).containsExactly("early");

        early.close();
        during.lock("k");
        LockOwner late = locks.newOwner("late");
        assertThat(late.tryLock("k")).isFalse();
        assertThat(closed).isEmpty();

        during.close();
        assertThat(closed).containsExactly("a");
        assertThat(locks.status().draining()).isEmpty();
        assertThat(late.tryLock("k")).isTrue();
    }

    @Test
    void aDeadlockAcrossTwoStrategiesIsFound() {
        LockOwner early = locks.newOwner("early");
        locks.strategies().select("b");
        LockOwner first = locks.newOwner("first");
        LockOwner second = locks.newOwner("second");
        early.close();
        LockOwner late = locks.newOwner("late");
        first.lock("x");
        second.lock("y");
        late.lock("z");
        Background<?> inOldTable = Background.run(() -> first.lock("y")).untilParked();
        Background<?> inNewTable = Background.run(() -> second.lock("z")).untilParked();

        assertThatThrownBy(() -> late.lock("x")).isInstanceOf(DeadlockException.class);

        late.close();
        inNewTable.join();
        second.close();
        inOldTable.join();
    }

    @Test
    void aSwapDuringASwapEndsInTheLastOneAskedFor() {
        LockOwner early = locks.newOwner("early");
        locks.strategies().select("b");
        locks.strategies().select("c");

        early.close();

        assertThat(locks.status().strategy()).isEqualTo("c");
        assertThat(closed).containsExactlyInAnyOrder("a", "b");
    }

    @Test
    void anOwnerThatIsDelayedAcrossAWholeSwapJoinsTheNewStrategy() {
        Owner delayed = locks.create("delayed", 0);
        locks.strategies().select("b");
        locks.newOwner("holder").lock("k");

        locks.admit(delayed);

        assertThat(delayed.tryLock("k")).isFalse();
    }

    @Test
    void aReleaseBetweenAFailedClaimAndTheQueueIsNotMissed() {
        LockOwner holder = locks.newOwner("holder");
        holder.lock("k");
        Gate gate = new Gate();
        afterFailedClaim = gate;
        LockOwner waiter = locks.newOwner("waiter");
        Background<?> request = Background.run(() -> waiter.lock("k"));
        gate.awaitArrival();

        holder.close();
        gate.open();

        request.join();
        assertThat(waiter.holds("k")).isTrue();
    }

    @Test
    void aStrategyThatThrowsLeavesNothingHeldInTheOther() {
        LockOwner early = locks.newOwner("early");
        locks.strategies().select("b");

        assertThatThrownBy(() -> locks.newOwner("during").lock("poison for b")).hasMessage("poisoned");

        assertThat(early.tryLock("poison for b")).isTrue();
    }

    @Test
    void theDefaultTakesOverFromAStrategyThatGoes() {
        locks.strategies().select("b");
        locks.newOwner("holder").lock("k");

        locks.strategies().withdraw(b);

        assertThat(locks.status().strategy()).isEqualTo("a");
        assertThat(locks.newOwner("later").tryLock("k")).isFalse();
    }

    @Test
    void anyTwoOpenOwnersExcludeEachOtherWhateverTheOrderOfSwaps() {
        Random random = new Random(1);
        List<LockOwner> open = new ArrayList<>();
        for (int step = 0; step < 3000; step++) {
            int choice = random.nextInt(3);
            if (choice == 0) {
                locks.strategies().select(List.of("a", "b", "c").get(random.nextInt(3)));
            } else if (open.size() < 1 + random.nextInt(8)) {
                LockOwner owner = locks.newOwner(step);
                owner.lock(step);
                for (LockOwner other : open) {
                    assertThat(other.tryLock(step)).isFalse();
                }
                open.add(owner);
            } else {
                open.remove(random.nextInt(open.size())).close();
            }
        }
        open.forEach(LockOwner::close);

        assertThat(locks.status().draining()).isEmpty();
        assertThat(locks.status().completedSwaps()).isGreaterThan(100);
    }

    @Test
    void noIncrementIsLostWhileStrategiesSwap() {
        int[] counter = new int[1];
        Background.inParallel(4, thread -> {
            for (int i = 0; i < 5000; i++) {
                if (i % 10 == 0) {
                    locks.strategies().select(List.of("a", "b", "c").get((i + thread) % 3));
                }
                try (LockOwner owner = locks.newOwner(thread)) {
                    owner.lock("k");
                    counter[0]++;
                }
            }
        });

        assertThat(counter[0]).isEqualTo(20_000);
        assertThat(locks.status().draining()).isEmpty();
    }
}
