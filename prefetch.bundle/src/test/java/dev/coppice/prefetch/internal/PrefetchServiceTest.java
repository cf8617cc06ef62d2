package dev.coppice.prefetch.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PrefetchServiceTest extends PrefetchFixture {
    @Test
    void aNewRequestIsFetchedByItsCaller() {
        assertThat(service.doRequest(source, 1L).items()).startsWith(10L);
        assertThat(source.fetchers).containsEntry(1L, Thread.currentThread());
        assertThat(count("misses")).isEqualTo(1);
    }

    @Test
    void aQueuedRequestIsTakenOverAndDoesNotWaitBehindHints() {
        Gate busy = source.stopAt(0);
        LongStream.range(0, 5).forEach(batch -> service.addRequest(source, batch));
        busy.awaitArrival();

        assertThat(service.doRequest(source, 4L).items()).startsWith(40L);

        assertThat(source.fetchers).containsEntry(4L, Thread.currentThread());
        busy.open();
        untilIdle();
        assertThat(source.fetched).containsExactly(0L, 4L, 1L, 2L, 3L);
    }

    @Test
    void aRequestUnderWayIsAwaitedAndFetchedOnce() {
        Gate fetching = source.stopAt(0);
        service.addRequest(source, 0L);
        fetching.awaitArrival();
        var first = Background.call(() -> service.doRequest(source, 0L)).untilParked();
        var second = Background.call(() -> service.doRequest(source, 0L)).untilParked();
        service.addRequest(source, 0L);
        fetching.open();
        assertThat(first.join()).isSameAs(second.join());
        assertThat(source.fetched).containsExactly(0L);
        assertThat(count("waits")).isEqualTo(2);
    }

    @Test
    void aRequestThatIsDoneIsReturnedWithNoFetch() {
        service.addRequest(source, 0L);
        untilIdle();
        assertThat(service.doRequest(source, 0L).items()).hasSize(10);
        assertThat(source.fetched).containsExactly(0L);
        assertThat(count("hits")).isEqualTo(1);
    }

    @Test
    void afterAFailedBackgroundFetchAWaiterTriesAndTheWorkerLivesOn() {
        Gate fetching = new Gate();
        source.hooks.put(0L, () -> {
            source.hooks.clear();
            fetching.run();
            throw new LinkageError("expected");
        });
        service.addRequest(source, 0L);
        fetching.awaitArrival();
        var waiter = Background.call(() -> service.doRequest(source, 0L)).untilParked();
        fetching.open();
        assertThat(waiter.join().items()).hasSize(10);
        assertThat(count("failed")).isEqualTo(1);

        service.addRequest(source, 1L);
        Background.until(() -> count("ready") == 1);
    }

    @Test
    void aBusySourceStarvesNoOtherAndItsQueueIsBounded() {
        Gate busy = source.stopAt(0);
        LongStream.range(0, 100).forEach(batch -> service.addRequest(source, batch));
        busy.awaitArrival();

        service.addRequest(new Numbers(), 0L);

        Background.until(() -> count("ready") == 1);
        assertThat(count("dropped")).isEqualTo(100 - RequestTable.MAX_HINTS_PER_SOURCE);
        busy.open();
    }

    @Test
    void batchesThatNobodyReadsAreBounded() {
        for (int i = 0; i < 3 * RequestTable.MAX_HINTS; i++) {
            service.addRequest(new Numbers(), 0L);
        }
        untilIdle();
        assertThat(count("ready")).isBetween(1L, RequestTable.MAX_HINTS + 2L);
        assertThat(count("ready") + count("wasted") + count("dropped")).isEqualTo(count("hints"));
    }

    @Test
    void sourcesThatUseTheServiceFromEveryWorkerFinish() {
        Phaser allWorkers = new Phaser(2);
        for (long i = 0; i < 2; i++) {
            service.addRequest(
                    (Long batch) -> {
                        allWorkers.arriveAndAwaitAdvance();
                        service.addRequest(source, batch);
                        return service.doRequest(source, batch);
                    },
                    i);
        }
        Background.until(() -> count("ready") == 2 && count("fetching") == 0);
    }

    @Test
    void batchesThatNeedEachOtherAreRefused() {
        Phaser both = new Phaser(2);
        for (long batch = 0; batch < 2; batch++) {
            long own = batch;
            source.hooks.put(own, () -> {
                if (both.getPhase() == 0) {
                    both.arriveAndAwaitAdvance();
                }
                service.doRequest(source, 1 - own);
            });
        }
        var other = Background.call(() -> service.doRequest(source, 1L));
        assertThatThrownBy(() -> service.doRequest(source, 0L)).rootCause().hasMessageContaining("fetch itself");
        assertThatThrownBy(other::join).rootCause().hasMessageContaining("fetch itself");
    }

    @Test
    void aReaderThatWaitsForAFetchCanBeInterrupted() {
        Gate fetching = source.stopAt(0);
        service.addRequest(source, 0L);
        fetching.awaitArrival();
        Background<Boolean> waiter = Background.call(() -> {
            assertThatThrownBy(() -> service.doRequest(source, 0L)).hasCauseInstanceOf(InterruptedException.class);
            return Thread.currentThread().isInterrupted();
        });
        waiter.untilParked().interrupt();
        assertThat(waiter.join()).isTrue();
        fetching.open();
    }

    @Test
    void aFetchFromBeforeASwapIsStillAwaitedAndThenTheOldThreadsEnd() throws InterruptedException {
        service.strategies().offer(new DirectPrefetch());
        Gate fetching = source.stopAt(0);
        service.addRequest(source, 0L);
        fetching.awaitArrival();

        service.strategies().select("direct");
        service.addRequest(source, 1L);
        var waiter = Background.call(() -> service.doRequest(source, 0L)).untilParked();
        assertThat(service.status().draining()).containsExactly("pooled");
        fetching.open();

        waiter.join();
        source.fetchers.get(0L).join();
        assertThat(source.fetched).containsExactly(0L);
        assertThat(service.status().completedSwaps()).isEqualTo(1);
    }

    @Test
    void sourcesWithQueuedHintsTakeTurns() {
        service.strategies().offer(new ManualStrategy("manual", 1, tasks));
        service.strategies().select("manual");
        List<Long> order = new ArrayList<>();
        for (long first : List.of(10L, 20L)) {
            BatchSource<Long, Long> recording = key -> {
                order.add(key);
                return new Batch<>(List.of(), null);
            };
            LongStream.range(first, first + 3).forEach(key -> service.addRequest(recording, key));
        }
        runTasks();
        assertThat(order).containsExactly(10L, 11L, 20L, 12L, 21L, 22L);
    }

    @Test
    void aHintThatItsReaderTookOverIsNotFetchedAgainByItsWorker() {
        service.strategies().offer(new ManualStrategy("manual", 1, tasks));
        service.strategies().select("manual");
        service.addRequest(source, 0L);
        service.doRequest(source, 0L);
        runTasks();
        assertThat(source.fetched).containsExactly(0L);
        assertThat(count("failed") + count("ready") + count("fetching")).isZero();
    }

    @Test
    void aHintThatTheExecutorRefusesIsDroppedAndLaterOnesRun() {
        BlockingQueue<Runnable> full = new ArrayBlockingQueue<>(1, false, List.of(() -> {}));
        service.strategies().offer(new ManualStrategy("manual", 1, full));
        service.strategies().select("manual");
        service.addRequest(source, 0L);
        assertThat(service.status().statistics()).containsEntry("dropped", 1L).containsEntry("fetching", 0L);

        full.clear();
        service.addRequest(source, 0L);
        full.remove().run();
        assertThat(count("ready")).isEqualTo(1);
    }

    @Test
    void aSwapHandsQueuedHintsToTheNewPoolOrDropsThemIfThatIgnoresHints() {
        Queue<Runnable> neverRun = new ArrayDeque<>();
        service.strategies().offer(new ManualStrategy("first", 1, neverRun));
        service.strategies().offer(new ManualStrategy("second", 4, tasks));
        service.strategies().offer(new DirectPrefetch());
        service.strategies().select("first");
        LongStream.range(0, 4).forEach(batch -> service.addRequest(source, batch));

        service.strategies().select("second");
        assertThat(count("queued")).isEqualTo(2);
        service.strategies().select("direct");
        runTasks();

        assertThat(source.fetched).containsExactly(1L);
        assertThat(service.status().statistics()).containsEntry("queued", 0L).containsEntry("dropped", 2L);
        assertThat(service.status().draining()).containsExactly("first");
    }

    @Test
    void cancellingDropsReadyAndQueuedBatchesAndTheOneUnderWayWhenItEnds() {
        Gate fetching = source.stopAt(1);
        LongStream.range(0, 3).forEach(batch -> service.addRequest(source, batch));
        fetching.awaitArrival();

        service.cancel(source);
        fetching.open();

        untilIdle();
        assertThat(source.fetched).containsExactly(0L, 1L);
        assertThat(service.status().statistics())
                .containsEntry("ready", 0L)
                .containsEntry("wasted", 2L)
                .containsEntry("dropped", 1L);
    }

    @Test
    void aReaderStillGetsTheBatchOfACancelledFetchThatItWaitedFor() {
        Gate fetching = source.stopAt(0);
        service.addRequest(source, 0L);
        fetching.awaitArrival();
        var waiter = Background.call(() -> service.doRequest(source, 0L)).untilParked();

        service.cancel(source);
        fetching.open();

        assertThat(waiter.join().items()).hasSize(10);
        assertThat(source.fetched).containsExactly(0L);
        assertThat(count("wasted")).isZero();
    }

    @Test
    void onlyBatchesThatHaveLainUnreadLongEnoughExpire() {
        Requests requests = new Requests(new WorkerPool(new ManualStrategy("manual", 1, tasks)));
        requests.hint(source, 0L, 1);
        runTasks();
        requests.expire(Duration.ofDays(1));
        assertThat(requests.snapshot().statistics()).containsEntry("ready", 2L);
        requests.expire(Duration.ZERO);
        assertThat(requests.snapshot().statistics()).containsEntry("ready", 0L).containsEntry("wasted", 2L);
    }

    @Test
    void aReaderWhoseOwnFetchIsInterruptedStaysInterrupted() {
        BatchSource<Long, Long> interrupted = key -> {
            throw new InterruptedException();
        };
        assertThatThrownBy(() -> service.doRequest(interrupted, 0L)).hasCauseInstanceOf(InterruptedException.class);
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void aStoppedServiceFreesItsBatchesAndIgnoresHintsEvenAfterASwap() {
        service.addRequest(source, 0L);
        untilIdle();
        service.close();
        service.strategies().offer(new ManualStrategy("manual", 1, tasks));
        service.strategies().select("manual");
        service.addRequest(source, 1L);
        assertThat(tasks).isEmpty();
        assertThat(count("ready")).isZero();
    }

    @Test
    void whenAReadersOwnFetchFailsAWaitingReaderTriesAgain() {
        Gate fetching = new Gate();
        source.hooks.put(0L, () -> {
            source.hooks.clear();
            fetching.run();
            throw new UnsupportedOperationException("expected");
        });
        var first = Background.call(() -> service.doRequest(source, 0L));
        fetching.awaitArrival();
        var second = Background.call(() -> service.doRequest(source, 0L)).untilParked();

        fetching.open();

        assertThatThrownBy(first::join).hasRootCauseMessage("expected");
        assertThat(second.join().items()).hasSize(10);
        assertThat(count("fetching")).isZero();
    }

    @Test
    void aHintThatItsReaderTakesOverLeavesTheQueue() {
        service.strategies().offer(new ManualStrategy("manual", 1, tasks));
        service.strategies().select("manual");
        service.addRequest(source, 0L);
        service.addRequest(source, 1L);
        service.doRequest(source, 1L);
        assertThat(count("queued")).isZero();
    }

    @Test
    void aReplacedPoolIsShutDownOnlyOnceItsTasksHaveEnded() throws InterruptedException {
        WorkerPool old = new WorkerPool(new ManualStrategy("old", 1, tasks));
        Requests requests = new Requests(old);
        requests.hint(source, 0L, 0);
        requests.swapTo(new WorkerPool(new DirectPrefetch()));
        assertThat(old.awaitTermination(Duration.ZERO)).isFalse();
        runTasks();
        assertThat(old.awaitTermination(Duration.ZERO)).isTrue();
    }

    @Test
    void stoppingEndsTheThreadsAndNeededBatchesStillCome() throws InterruptedException {
        CompletableFuture<Thread> worker = new CompletableFuture<>();
        service.addRequest(
                (Long batch) -> {
                    worker.complete(Thread.currentThread());
                    return new CompletableFuture<Batch<Long, Long>>().get();
                },
                0L);
        Thread thread = worker.join();
        service.close();
        thread.join();
        assertThat(service.doRequest(source, 0L).items()).hasSize(10);
    }
}
