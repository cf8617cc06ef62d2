package dev.coppice.support;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ChoreTest {
    private static final Duration NEVER = Duration.ofDays(1);

    private final AtomicInteger runs = new AtomicInteger();
    private final Gate firstRun = new Gate();

    @Test
    void requestsDuringARunCauseOneMoreRunEvenIfItFails() {
        try (Chore chore = Chore.onRequest("test", () -> {
            firstRun.run();
            if (runs.incrementAndGet() == 1) {
                throw new IllegalStateException("expected");
            }
        })) {
            chore.start();
            chore.runSoon();
            firstRun.awaitArrival();

            chore.runSoon();
            chore.runSoon();
            firstRun.open();

            Background.until(() -> runs.get() >= 2);
        }
        assertThat(runs).hasValue(2);
    }

    @Test
    void closingEndsTheThreadWithoutWaitingForTheInterval() {
        Chore chore = new Chore("test", NEVER, runs::incrementAndGet);
        chore.start();
        chore.close();
        chore.runSoon();
        assertThat(runs).hasValue(0);
    }
}
