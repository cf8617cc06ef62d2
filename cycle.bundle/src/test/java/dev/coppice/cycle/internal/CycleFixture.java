package dev.coppice.cycle.internal;

import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleLock;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;

/** A manager with both strategies, and readers that stay until they are told to leave. */
abstract class CycleFixture {
    final SwappableCycleManager manager = new SwappableCycleManager(new GlobalCycles());
    final CycleDomain domain = manager.newDomain("test");
    final AtomicInteger cleaned = new AtomicInteger();

    CycleFixture() {
        manager.strategies().offer(new MiniCycles());
        manager.setBounds(1000, Duration.ofMinutes(1));
    }

    @AfterEach
    void closeManager() {
        manager.close();
    }

    void use(String strategy) {
        manager.strategies().select(strategy);
    }

    /** Returns what makes the reader leave. */
    static Runnable readerIn(CycleDomain domain) {
        Gate gate = new Gate();
        Background<Object> reader = Background.run(() -> {
            try (CycleLock lock = domain.lock()) {
                gate.run();
            }
        });
        gate.awaitArrival();
        return () -> {
            gate.open();
            reader.join();
        };
    }

    /** Pumps as far as it can without waiting, and returns the number of clean-ups so far. */
    int pumped() {
        ((Domain) domain).pumpOnce();
        return cleaned.get();
    }
}
