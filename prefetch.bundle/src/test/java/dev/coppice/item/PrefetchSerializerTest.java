package dev.coppice.item;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PrefetchSerializerTest {
    private static final Item SEAT = Item.of("seat", 1);

    private final ItemSpace space = new VolatileItemSpace();
    private final PrefetchSerializer serializer = new PrefetchSerializer(space);

    @Test
    void workUnderOneLockLosesNoUpdate() {
        Background.inParallel(4, thread -> {
            Function<ItemSpace, Boolean> count = view -> Versions.advance(view, SEAT, Versions.current(view, SEAT));
            for (int i = 0; i < 300; i++) {
                assertThat(serializer.run("lock", count)
                                && serializer.runAfterReadOnly("lock", count)
                                && serializer.runAfterTouching("lock", List.of(SEAT), count))
                        .isTrue();
            }
        });
        assertThat(Versions.current(space, SEAT)).isEqualTo(3600);
        assertThat(Versions.advance(space, SEAT, 3599)).isFalse();
    }

    @Test
    void aRehearsalHasNoEffectNeedsNoLockAndMayFail() {
        Gate holding = new Gate();
        Background<Boolean> holder = Background.call(() -> serializer.runAfterTouching("a", List.of(), view -> {
            holding.run();
            view.insert(SEAT);
            return true;
        }));
        holding.awaitArrival();
        AtomicInteger runs = new AtomicInteger();
        Background<Item> waiter = Background.call(() -> serializer.run("a", view -> {
                    view.insert(Item.of("run", runs.incrementAndGet()));
                    return view.first(SEAT).orElseThrow();
                }))
                .untilParked();
        assertThat(runs).hasValue(1);
        boolean otherLockIsFree = serializer.run("b", view -> true);
        assertThat(otherLockIsFree).isTrue();

        holding.open();

        assertThat(holder.join()).isTrue();
        assertThat(waiter.join()).isEqualTo(SEAT);
        assertThat(space.items(Item.of("run"))).containsExactly(Item.of("run", 2));
    }

    @Test
    void workThatThrowsOrNestsChangesNothing() {
        assertThatThrownBy(() -> serializer.run("a", view -> {
                    view.insert(SEAT);
                    return serializer.run("b", inner -> {
                        inner.insert(SEAT);
                        return true;
                    });
                }))
                .isInstanceOf(IllegalStateException.class);
        assertThat(space.items(Item.EMPTY)).isEmpty();
    }

    @Test
    void onePassRunsOnceAndKeepsAnInsertionThatLookedNeedless() {
        space.insert(SEAT);
        AtomicInteger runs = new AtomicInteger();
        serializer.runOnePass("a", view -> {
            view.insert(SEAT);
            space.delete(SEAT);
            return runs.incrementAndGet();
        });
        assertThat(runs).hasValue(1);
        assertThat(space.exists(SEAT)).isTrue();
    }

    @Test
    void waitingForALockEndsAtAnInterruptWhichTheThreadKeeps() {
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> serializer.run("a", view -> true)).isInstanceOf(CancellationException.class);
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void theHolderOfAStoredLockRenewsAndReleasesIt() {
        StoredLocks locks = new StoredLocks(() -> Instant.EPOCH, Instant.MIN);
        locks.acquire(space, SEAT, "ann", "first", Duration.ofMinutes(1));
        StoredLocks.Holding renewed = locks.acquire(space, SEAT, "ann", "second", Duration.ofMinutes(2));
        assertThat(space.items(Item.EMPTY)).hasSize(1);
        assertThat(locks.find(space, SEAT)).contains(renewed);
        assertThat(renewed.note()).isEqualTo("second");

        assertThat(locks.release(space, SEAT, "ann")).isTrue();
        assertThat(space.items(Item.EMPTY)).isEmpty();
    }

    @Test
    void aBulkLoadCommitsBatchByBatch() {
        Iterator<Item> failing = IntStream.range(0, 100)
                .mapToObj(i -> Item.of(i < 25 ? i : List.of()))
                .iterator();
        assertThatThrownBy(() -> serializer.load("a", failing, 10)).isInstanceOf(IllegalArgumentException.class);
        assertThat(space.items(Item.EMPTY)).hasSize(20);
        assertThat(serializer.load(
                        "a", IntStream.range(0, 25).mapToObj(Item::of).iterator(), 10))
                .isEqualTo(25);
    }

    @Test
    void aStoredLockExcludesUntilItIsStolenExpiresOrOutlivesARestart() {
        AtomicReference<Instant> now = new AtomicReference<>(Instant.EPOCH);
        StoredLocks locks = new StoredLocks(now::get, Instant.MIN);
        Duration minute = Duration.ofMinutes(1);
        locks.acquire(space, SEAT, "ann", "paying", minute);
        assertThat(locks.acquire(space, SEAT, "bob", "", minute))
                .isEqualTo(new StoredLocks.Holding("ann", "paying", Instant.EPOCH, Instant.ofEpochSecond(60)));

        locks.steal(space, SEAT, "bob", "", minute);
        assertThat(locks.release(space, SEAT, "ann")).isFalse();

        now.set(Instant.ofEpochSecond(60));
        assertThat(locks.acquire(space, SEAT, "ann", "", minute).holder()).isEqualTo("ann");

        assertThat(new StoredLocks(now::get, Instant.ofEpochSecond(61)).find(space, SEAT))
                .isEmpty();
        assertThat(space.items(Item.EMPTY)).isEmpty();
    }
}
