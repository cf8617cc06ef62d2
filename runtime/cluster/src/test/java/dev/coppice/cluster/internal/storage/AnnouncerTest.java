package dev.coppice.cluster.internal.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class AnnouncerTest {
    private final BlockingQueue<Long> published = new LinkedBlockingQueue<>();
    private final Semaphore looks = new Semaphore(0);

    /** Grows with each look at it, as under a stream of commits. */
    private final AtomicLong lastCommit = new AtomicLong(7);

    @AutoClose
    private final Announcer announcer = new Announcer(
            () -> {
                looks.release();
                return lastCommit.getAndIncrement();
            },
            published::add);

    @Test
    void aCommitThatAnotherRuntimeHasAnnouncedIsNotAnnouncedAgain() throws InterruptedException {
        announcer.start();
        announcer.onAnnouncement(7);

        announcer.afterOwnCommit();
        looks.acquire();
        announcer.afterOwnCommit();

        assertThat(published.take()).isEqualTo(9);
    }

    @Test
    void anAnnouncementOfAnEarlierCommitDoesNotStandInForALaterOne() throws InterruptedException {
        announcer.start();
        announcer.onAnnouncement(6);

        announcer.afterOwnCommit();

        assertThat(published.take()).isEqualTo(8);
    }
}
