package dev.coppice.lock.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.DeadlockException;
import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockTable;
import dev.coppice.testing.Background;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SharedStripesTest {
    private final StripedLocks twoStripes = new StripedLocks(2);
    private final LockTable table = twoStripes.open();
    private final Map<Boolean, List<Integer>> keys = IntStream.range(0, 20)
            .boxed()
            .collect(Collectors.partitioningBy(key -> table.slotOf(key).equals(table.slotOf(0))));
    private final List<Integer> left = keys.get(true);
    private final List<Integer> right = keys.get(false);

    private final SwappableLockManager locks = new SwappableLockManager(twoStripes);
    private final LockOwner ann = locks.newOwner("ann");
    private final LockOwner bob = locks.newOwner("bob");

    @Test
    void aStripeIsHeldUntilItsLastKeyIsUnlocked() {
        ann.lock(left.get(0));
        Background<?> waiter = Background.run(() -> bob.lock(left.get(2))).untilParked();
        ann.lock(left.get(1));

        ann.unlock(left.get(0));
        assertThat(locks.locks().get(0).waiters()).containsExactly("bob");
        ann.unlock(left.get(1));

        waiter.join();
        assertThat(bob.holds(left.get(2))).isTrue();
    }

    @Test
    void ownersWithNoKeyInCommonCanDeadlockAndOneIsTold() {
        ann.lock(left.get(0));
        bob.lock(right.get(0));
        Background<?> waiter = Background.run(() -> ann.lock(right.get(1))).untilParked();

        assertThatThrownBy(() -> bob.lock(left.get(1)))
                .isInstanceOf(DeadlockException.class)
                .hasMessageContainingAll("stripe 0", "stripe 1");

        bob.close();
        waiter.join();
    }
}
