package dev.coppice.cluster.internal.storage;

import dev.coppice.support.Deadline;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class PollerTest {
    @Test
    void aShortSpanDoesNotEndALongOne() {
        AtomicInteger polls = new AtomicInteger();
        try (Poller poller = new Poller(polls::incrementAndGet)) {
            poller.pollFor(Duration.ofHours(1));
            poller.pollFor(Duration.ofMillis(1));
            poller.start();

            Background.until(() -> polls.get() >= 5);
        }
    }

    @Test
    void aSpanEndsWithAPollEvenIfThisRuntimeCommitsAllTheTime() {
        AtomicBoolean polledAfterTheSpan = new AtomicBoolean();
        Deadline span = Deadline.after(Duration.ofMillis(100));
        try (Poller poller = new Poller(() -> polledAfterTheSpan.set(span.hasPassed()))) {
            poller.start();
            poller.pollFor(span.timeout());

            Background.until(() -> {
                poller.afterOwnCommit();
                return polledAfterTheSpan.get();
            });
        }
    }
}
