package dev.coppice.cycle.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleException;
import dev.coppice.cycle.CycleLock;
import dev.coppice.cycle.CycleStatus;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

/** Closing, barriers, suspension, and what the manager reports about its domains. */
class DomainLifeCycleTest extends CycleFixture {
    private List<String> domainNames() {
        return manager.status().domains().stream().map(CycleStatus.Domain::name).toList();
    }

    @Test
    void aBarrierWaitsForACleanUpThatAnotherThreadIsRunning() {
        Gate cleaning = new Gate();
        domain.retire(cleaning);
        Background<Object> cleaner = Background.run(domain::barrier);
        cleaning.awaitArrival();

        Background<Object> barrier = Background.run(manager::barrier).untilParked();

        cleaning.open();
        barrier.join();
        cleaner.join();
    }

    @Test
    void theStatusCountsPendingAndFinishedCleanUps() {
        domain.retire(cleaned::incrementAndGet);
        domain.barrier();
        Runnable leave = readerIn(domain);
        domain.retire(cleaned::incrementAndGet);
        domain.retire(cleaned::incrementAndGet);

        CycleStatus.Domain figures = manager.status().domains().get(0);

        leave.run();
        assertThat(List.of(figures.cleaned(), figures.pending(), figures.failed()))
                .containsExactly(1L, 2L, 0L);
    }

    @Test
    void aSwapIsCountedOnceItsLastReaderHasLeft() {
        Runnable leave = readerIn(domain);
        use("mini");
        assertThat(manager.status().completedSwaps()).isZero();
        leave.run();
        assertThat(manager.status().completedSwaps()).isEqualTo(1);
    }

    @Test
    void aClosedDomainIsForgottenAndRefusesWork() {
        manager.newDomain("other");
        domain.close();
        assertThat(domainNames()).containsExactly("other");
        assertThatThrownBy(() -> domain.retire(() -> {})).hasMessageContaining("closed");
    }

    @Test
    void afterACloseThatTimedOutTheCleanUpsStillRunAndTheDomainIsForgotten() {
        manager.setBounds(10, Duration.ZERO);
        Runnable leave = readerIn(domain);
        domain.retire(cleaned::incrementAndGet);
        assertThatThrownBy(domain::close).isInstanceOf(CycleException.class);
        assertThat(((Domain) domain).pumpOnce())
                .as("finished, with a reader inside")
                .isFalse();

        leave.run();

        Background.until(() -> domainNames().isEmpty());
        assertThat(cleaned).hasValue(1);
    }

    @Test
    void aReaderDelayedAcrossACloseIsRefused() {
        Gate delay = new Gate();
        manager.strategies().offer(new TestStrategy("delaying", delay, false));
        use("delaying");
        Background<CycleLock> reader = Background.call(domain::lock);
        delay.awaitArrival();
        domain.close();

        delay.open();

        assertThatThrownBy(reader::join).hasMessageContaining("closed");
        domain.barrier();
    }

    @Test
    void theManagersThreadReportsAStalledReader() {
        List<String> warnings = new CopyOnWriteArrayList<>();
        Logger log = Logger.getLogger(SwappableCycleManager.class.getName());
        Handler handler = new Handler() {
            @Override
            public void publish(LogRecord entry) {
                warnings.add(entry.getMessage());
            }

            @Override
            public void flush() {}

            @Override
            public void close() {}
        };
        log.addHandler(handler);
        try {
            manager.setBounds(10, Duration.ofMillis(1));
            Runnable leave = readerIn(domain);
            Background.until(() -> !warnings.isEmpty());
            leave.run();
            assertThat(warnings.get(0)).startsWith("a reader has held cycle domain 'test' back");
        } finally {
            log.removeHandler(handler);
        }
    }

    @Test
    void underGlobalAWriterLeavesItsCleanUpsToTheManagersThread() {
        List<Thread> cleaners = new CopyOnWriteArrayList<>();
        domain.retire(() -> cleaners.add(Thread.currentThread()));
        Background.until(() -> !cleaners.isEmpty());
        assertThat(cleaners.get(0).getName()).isEqualTo("coppice-cycles");
    }

    @Test
    void nestedSuspensionsReleaseOnlyTheLocksThatAreHeld() {
        CycleDomain other = manager.newDomain("other");
        try (CycleLock outer = domain.lock()) {
            other.lock().close();
            outer.suspend(() -> {
                assertThatThrownBy(() -> outer.suspend(() -> {})).isInstanceOf(IllegalStateException.class);
                try (CycleLock inner = domain.lock()) {
                    inner.suspend(domain::barrier);
                }
                // With no lock held, only the suspension keeps this thread's bookkeeping alive.
                System.gc();
            });
            assertThat(domain.isLocked()).isTrue();
            assertThat(other.isLocked()).isFalse();
        }
        manager.barrier();
    }

    @Test
    void aNestedLockSharesTheOuterOneAndIsNotRefusedByAClose() {
        manager.setBounds(10, Duration.ZERO);
        try (CycleLock outer = domain.lock()) {
            assertThatThrownBy(Background.run(domain::close)::join).isInstanceOf(CycleException.class);
            try (CycleLock inner = domain.lock()) {
                assertThat(inner).isSameAs(outer);
            }
        }
    }
}
