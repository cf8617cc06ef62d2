package dev.coppice.lock.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.lock.LockOwner;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.List;
import org.junit.jupiter.api.Test;

/** With one bucket, every two keys meet in it. */
class PerNodeLocksTest {
    private final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks(1));

    @Test
    void keysOfOneBucketAreSeparateLocksThroughEveryShapeOfIt() {
        try (LockOwner first = locks.newOwner("first");
                LockOwner second = locks.newOwner("second")) {
            for (int round = 0; round < 2; round++) {
                assertThat(List.of(first.tryLock("a"), second.tryLock("a"))).containsExactly(true, false);
                assertThat(List.of(second.tryLock("b"), first.tryLock("b"), second.tryLock("a")))
                        .containsExactly(true, false, false);
                first.unlock("a");
                assertThat(List.of(first.tryLock("b"), second.tryLock("a"))).containsExactly(false, true);
                second.unlock("a");
                second.unlock("b");
            }
        }
    }

    @Test
    void aLockThatIsReleasedWhileAnotherKeyJoinsItsBucketStaysReleased() {
        Gate comparing = new Gate();
        Object slowKey = new Object() {
            @Override
            public boolean equals(Object other) {
                comparing.run();
                return this == other;
            }

            @Override
            public int hashCode() {
                return 0;
            }
        };
        LockOwner first = locks.newOwner("first");
        first.lock(slowKey);
        Background<Boolean> joiner =
                Background.call(() -> locks.newOwner("second").tryLock("b"));
        comparing.awaitArrival();
        first.close();
        comparing.open();

        assertThat(joiner.join()).isTrue();
        assertThat(locks.newOwner("third").tryLock(slowKey)).isTrue();
    }

    @Test
    void ownersExcludeEachOtherWhileTheBucketKeepsChangingShape() {
        int[] counts = new int[3];
        Background.inParallel(4, thread -> {
            for (int i = 0; i < 15_000; i++) {
                try (LockOwner owner = locks.newOwner(thread)) {
                    int key = (i + thread) % counts.length;
                    owner.lock(key);
                    counts[key]++;
                }
            }
        });

        assertThat(counts).containsOnly(20_000);
    }
}
