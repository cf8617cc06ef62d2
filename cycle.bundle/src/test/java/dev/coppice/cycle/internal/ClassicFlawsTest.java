package dev.coppice.cycle.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleLock;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Phaser;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The five ways in which cycle managers built on shared and exclusive locks go wrong. */
class ClassicFlawsTest extends CycleFixture {
    @Test
    void aReaderDelayedBetweenReadingTheCycleAndEnteringItIsNotMissed() {
        CountedCycle cycle = new CountedCycle();
        long seenBeforeTheDelay = cycle.mark();
        assertThat(cycle.hasPassed(cycle.mark())).isTrue();

        // Admitted now, it would be counted where the next pump does not look.
        assertThat(cycle.tryEnter(seenBeforeTheDelay)).isNegative();

        int ticket = cycle.enter();
        long unlinked = cycle.mark();
        assertThat(cycle.hasPassed(unlinked)).isFalse();
        cycle.leave(ticket);
        assertThat(cycle.hasPassed(unlinked)).isTrue();
    }

    @Test
    void twoWritersFreeNothingUnderAReaderOfEitherCycle() {
        CountedCycle cycle = new CountedCycle();
        int early = cycle.enter();
        long first = cycle.mark();
        assertThat(cycle.hasPassed(first)).isFalse();
        int late = cycle.enter();
        long second = cycle.mark();

        cycle.leave(late);
        assertThat(cycle.hasPassed(second))
                .as("the early reader can see both objects")
                .isFalse();

        late = cycle.enter();
        second = cycle.mark();
        cycle.leave(early);
        assertThat(cycle.hasPassed(first)).isTrue();
        assertThat(cycle.hasPassed(second))
                .as("the late reader can see the second object")
                .isFalse();
        cycle.leave(late);
        assertThat(cycle.hasPassed(second)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"global", "mini"})
    void fourWritersThatPumpAtOnceAllFinish(String strategy) {
        use(strategy);
        Runnable leave = readerIn(domain);
        Phaser allRelinking = new Phaser(4);
        List<Background<Object>> writers = Stream.generate(
                        () -> Background.run(() -> domain.pump(allRelinking::arriveAndAwaitAdvance)))
                .limit(4)
                .toList();
        Background.until(() -> allRelinking.getPhase() == 1);
        writers.forEach(Background::untilParked);

        leave.run();

        writers.forEach(Background::join);
    }

    @ParameterizedTest
    @ValueSource(strings = {"global", "mini"})
    void aPumpLeavesNoLockBehindForTheNextWriter(String strategy) {
        use(strategy);
        manager.setBounds(1000, Duration.ZERO);
        for (int turn = 0; turn < 9; turn++) {
            Background.run(() -> domain.pump(cleaned::incrementAndGet)).join();
        }
        assertThat(cleaned).hasValue(9);
        assertThat(manager.status().domains().get(0).oldestReader()).isZero();
    }

    @Test
    void aWriterInsideACycleLockNeverWaitsForItself() {
        use("mini");
        CycleDomain other = manager.newDomain("other");
        try (CycleLock lock = domain.lock()) {
            domain.retire(cleaned::incrementAndGet);
            assertThat(cleaned).hasValue(0);
            assertThatThrownBy(() -> domain.pump(cleaned::incrementAndGet)).isInstanceOf(IllegalStateException.class);
            assertThatThrownBy(other::barrier).isInstanceOf(IllegalStateException.class);
        }
        Background.until(() -> cleaned.get() == 1);
    }
}
