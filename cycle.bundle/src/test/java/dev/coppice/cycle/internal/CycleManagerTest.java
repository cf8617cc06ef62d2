package dev.coppice.cycle.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleException;
import dev.coppice.cycle.CycleLock;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CycleManagerTest extends CycleFixture {
    @ParameterizedTest
    @ValueSource(strings = {"global", "mini"})
    void aCleanUpWaitsForEarlierReadersAndThenRunsUnasked(String strategy) {
        use(strategy);
        Runnable leave = readerIn(domain);
        domain.retire(cleaned::incrementAndGet);
        assertThat(pumped()).isZero();
        Background.until(() -> !manager.status().domains().get(0).oldestReader().isZero());

        leave.run();

        Background.until(() -> cleaned.get() == 1);
    }

    @Test
    void aSlowReaderHoldsBackOnlyItsOwnDomainUnderMini() {
        use("mini");
        Runnable leave = readerIn(manager.newDomain("slow"));
        domain.retire(cleaned::incrementAndGet);
        domain.barrier();
        assertThat(cleaned).hasValue(1);
        leave.run();
    }

    @Test
    void aWriterCleansUpByItselfUnderMini() {
        use("mini");
        // Keeps the manager's thread busy, so that only the writer can have done it.
        Gate busy = new Gate();
        CycleDomain other = manager.newDomain("other");
        Runnable leave = readerIn(other);
        other.retire(busy);
        leave.run();
        busy.awaitArrival();

        domain.retire(cleaned::incrementAndGet);
        assertThat(cleaned).hasValue(1);
        try (CycleLock lock = domain.lock()) {
            domain.retire(cleaned::incrementAndGet);
        }
        assertThat(cleaned).hasValue(2);
        busy.open();
    }

    @Test
    void locksNestAndOnlyTheOutermostReleases() {
        try (CycleLock outer = domain.lock()) {
            try (CycleLock inner = domain.lock()) {
                domain.retire(cleaned::incrementAndGet);
            }
            System.gc();
            domain.checkLocked();
            assertThat(Background.call(this::pumped).join()).isZero();
            assertThatThrownBy(Background.run(outer::close)::join).isInstanceOf(IllegalStateException.class);
        }
        assertThatThrownBy(domain::checkLocked).hasMessageContaining("'test'");
        domain.barrier();
        assertThat(cleaned).hasValue(1);
    }

    @Test
    void aSuspendedLockHoldsNothingBackAndIsTakenAgainAfterAThrow() {
        try (CycleLock outer = manager.newDomain("outer").lock();
                CycleLock lock = domain.lock()) {
            domain.retire(cleaned::incrementAndGet);
            assertThatThrownBy(() -> lock.suspend(() -> {
                        assertThat(domain.isLocked()).isFalse();
                        domain.barrier();
                        throw new UnsupportedOperationException();
                    }))
                    .isInstanceOf(UnsupportedOperationException.class);
            domain.retire(cleaned::incrementAndGet);
            assertThat(Background.call(this::pumped).join()).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"global", "mini"})
    void atTheBoundAWriterWaitsAndIsThenRefused(String strategy) {
        use(strategy);
        Runnable leave = readerIn(domain);
        manager.setBounds(2, Duration.ofMillis(5));
        domain.retire(cleaned::incrementAndGet);
        domain.retire(cleaned::incrementAndGet);
        assertThatThrownBy(() -> domain.retire(cleaned::incrementAndGet))
                .isInstanceOf(CycleException.class)
                .hasMessageContaining("held it back");

        manager.setBounds(2, Duration.ofMinutes(1));
        Background<Object> writer =
                Background.run(() -> domain.retire(cleaned::incrementAndGet)).untilParked();
        leave.run();
        writer.join();
        domain.barrier();
        assertThat(cleaned).hasValue(3);
    }

    @Test
    void insideALockTheBoundIsDoubledAndThereIsNoWait() {
        manager.setBounds(1, Duration.ofMinutes(1));
        try (CycleLock lock = domain.lock()) {
            domain.retire(cleaned::incrementAndGet);
            domain.retire(cleaned::incrementAndGet);
            assertThatThrownBy(() -> domain.retire(cleaned::incrementAndGet)).isInstanceOf(CycleException.class);
        }
    }

    @Test
    void aWaitForReadersCanBeInterrupted() {
        Runnable leave = readerIn(domain);
        Background<Boolean> writer = Background.call(() -> {
            assertThatThrownBy(domain::barrier).hasMessageStartingWith("interrupted");
            return Thread.currentThread().isInterrupted();
        });
        writer.untilParked().interrupt();
        assertThat(writer.join()).isTrue();
        leave.run();
    }

    @ParameterizedTest
    @ValueSource(strings = {"global", "mini"})
    void aCleanUpMayThrowAnErrorOrRetireMore(String strategy) {
        use(strategy);
        domain.retire(() -> {
            domain.retire(cleaned::incrementAndGet);
            throw new LinkageError("expected");
        });
        domain.barrier();
        domain.barrier();
        assertThat(cleaned).hasValue(1);
        assertThat(manager.status().domains().get(0).failed()).isEqualTo(1);
    }

    @Test
    void stoppingRefusesNewReadersAndRunsThePendingCleanUps() {
        Runnable leave = readerIn(domain);
        domain.retire(cleaned::incrementAndGet);
        Background<Object> stopping = Background.run(manager::close).untilParked();
        assertThatThrownBy(domain::lock).hasMessageContaining("closed");
        leave.run();
        stopping.join();
        assertThat(cleaned).hasValue(1);
    }

    @Test
    void aReaderFromBeforeASwapStillCountsAndIsWaitedFor() {
        Runnable leave = readerIn(domain);
        use("mini");
        domain.retire(cleaned::incrementAndGet);
        assertThat(pumped()).isZero();
        assertThat(manager.status().draining()).containsExactly("global");
        assertThat(manager.status().swapWaitsFor()).containsExactly("test");

        use("global");
        use("mini");
        assertThat(pumped()).isZero();
        leave.run();

        domain.barrier();
        assertThat(cleaned).hasValue(1);
        assertThat(manager.status().strategy()).isEqualTo("mini");
        assertThat(manager.status().draining()).isEmpty();
    }

    @Test
    void aReaderDelayedAcrossASwapEntersTheNewCycle() {
        Gate delay = new Gate();
        manager.strategies().offer(new TestStrategy("delaying", delay, false));
        use("delaying");
        Gate reading = new Gate();
        Background<Object> reader = Background.run(() -> {
            try (CycleLock lock = domain.lock()) {
                reading.run();
            }
        });
        delay.awaitArrival();
        use("mini");
        assertThat(manager.status().draining()).isEmpty();
        delay.open();
        reading.awaitArrival();

        domain.retire(cleaned::incrementAndGet);

        assertThat(pumped()).isZero();
        reading.open();
        reader.join();
    }
}
