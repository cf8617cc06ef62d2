package dev.coppice.cluster.internal.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class AnnouncerTest {
    private final BlockingQueue<Duration> published = new LinkedBlockingQueue<>();
    private final AtomicLong nanos = new AtomicLong();

    @AutoClose
    private final Announcer announcer = new Announcer(published::add, nanos::get);

    @BeforeEach
    void start() {
        announcer.start();
    }

    @Test
    void commitsThatComeOneByOneAreAnnouncedWithNoPolling() {
        for (int i = 0; i < 3; i++) {
            assertThat(spanAnnouncedAfter(40)).isZero();
        }
    }

    @Test
    void theSpanDoublesWhileAStreamLastsAndEndsWithALull() {
        List<Long> spans = new ArrayList<>(List.of(spanAnnouncedAfter(1000)));
        for (int i = 0; i < 7; i++) {
            spans.add(spanAnnouncedAfter(spans.get(i) + 39));
        }

        assertThat(spans).containsExactly(0L, 20L, 40L, 80L, 160L, 320L, 640L, 640L);
        assertThat(spanAnnouncedAfter(640 + 40)).isZero();
    }

    @Test
    void aCommitWithinASpanIsNotAnnounced() {
        spanAnnouncedAfter(1000);
        assertThat(spanAnnouncedAfter(1)).isEqualTo(20);

        while (nanos.addAndGet(10) < Duration.ofMillis(1021).toNanos()) {
            announcer.afterOwnCommit();
        }

        assertThat(published).isEmpty();
    }

    private long spanAnnouncedAfter(long millis) {
        nanos.addAndGet(Duration.ofMillis(millis).toNanos());
        announcer.afterOwnCommit();
        Background.until(() -> !published.isEmpty());
        return published.remove().toMillis();
    }
}
