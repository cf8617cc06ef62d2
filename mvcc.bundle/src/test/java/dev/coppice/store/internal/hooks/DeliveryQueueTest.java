package dev.coppice.store.internal.hooks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DeliveryQueueTest {
    private static final Duration LONG = Duration.ofDays(1);
    private static final CountDownLatch OPEN = new CountDownLatch(0);

    private final Gate slow = new Gate();
    private final List<String> delivered = new CopyOnWriteArrayList<>();
    private final DeliveryQueue queue = new DeliveryQueue(100);

    @BeforeEach
    void start() {
        queue.start();
    }

    @AfterEach
    void stop() {
        slow.open();
        queue.close();
    }

    @Test
    void aDrainFollowsTheCommitsOfListenersButNotThoseOfOthers() {
        Gate later = new Gate();
        add(
                () -> {
                    slow.run();
                    add(() -> delivered.add("a listener's"), true);
                    add(later, false);
                },
                false);
        slow.awaitArrival();

        Background<Boolean> drain = Background.call(() -> queue.drain(LONG)).untilParked();
        slow.open();

        assertThat(drain.join()).isTrue();
        assertThat(delivered).containsExactly("a listener's");
        later.open();
    }

    @Test
    void aDrainGivesUpOnAStuckListenerAndKeepsAnInterrupt() {
        add(slow, false);
        slow.awaitArrival();

        Thread.currentThread().interrupt();
        assertThat(queue.drain(Duration.ofMillis(20))).isFalse();
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void aWriterThatWaitsForRoomLearnsOfATimeOutAnInterruptAndRoom() {
        add(slow, false);
        slow.awaitArrival();
        add(() -> {}, false);
        add(() -> {}, false);
        assertThat(queue.bytes()).isEqualTo(120);

        assertThat(queue.awaitRoom(Duration.ZERO)).isFalse();
        Thread.currentThread().interrupt();
        assertThat(queue.awaitRoom(LONG)).isFalse();
        assertThat(Thread.interrupted()).isTrue();
        Background<Boolean> writer =
                Background.call(() -> queue.awaitRoom(LONG)).untilParked();
        slow.open();
        assertThat(writer.join()).isTrue();
    }

    @Test
    void closingAnIdleQueueEndsItsThreadAndSaysThatAllWasDelivered() {
        add(() -> {}, false);
        queue.drain(LONG);

        assertThat(queue.close()).isTrue();
        assertThat(queue.thread().isAlive()).isFalse();
    }

    @Test
    void closingInterruptsAListenerThatIsStillRunningAndSaysSo() {
        add(
                () -> {
                    delivered.add("started");
                    while (!Thread.interrupted()) {
                        LockSupport.park();
                    }
                },
                false);
        Background.until(() -> !delivered.isEmpty());

        assertThat(queue.close()).isFalse();
        Background.until(() -> !queue.thread().isAlive());
    }

    private void add(Runnable task, boolean fromListener) {
        queue.add(new DeliveryQueue.Delivery(task, 60, OPEN, fromListener));
    }
}
