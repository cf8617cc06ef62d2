package dev.coppice.prefetch.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchException;
import dev.coppice.prefetch.Results;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResultsTest extends PrefetchFixture {
    private Results<Long> open(boolean numbered) {
        return numbered ? service.numberedResults(source, 10) : service.results(source, 0L);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void resultsOfAnySizeBehaveAsAList(boolean numbered) {
        for (long size : List.of(0L, 1L, 10L, 11L, 95L, 100L, 12_345L)) {
            source.size = size;
            List<Long> expected = LongStream.range(0, size).boxed().toList();
            try (Results<Long> results = open(numbered)) {
                assertThatThrownBy(() -> results.get((int) size + 25)).isInstanceOf(IndexOutOfBoundsException.class);
                assertThat(results.size()).isEqualTo(size);
                assertThat(results.stream().toList()).isEqualTo(expected);
                new Random(1)
                        .ints(50, 0, 20_000)
                        .filter(i -> i < size)
                        .forEach(i -> assertThat(results.get(i)).isEqualTo(i));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void resultsFetchNoMoreThanTheReaderNeeds(boolean numbered) {
        try (Results<Long> results = open(numbered)) {
            assertThat(source.fetched).isEmpty();
            assertThat(results.isEmpty()).isFalse();
            assertThat(results.stream().limit(5).count()).isEqualTo(5);
            assertThat(source.fetched).containsExactly(0L);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void readsAheadOfASequentialReaderAndFurtherWhenThatWaits(boolean numbered) {
        source.slow = true;
        try (Results<Long> results = open(numbered)) {
            Gate third = source.stopAt(2);
            assertThat(results.get(0) + results.get(10)).isEqualTo(10);
            third.awaitArrival();
            var reader = Background.call(() -> results.get(20)).untilParked();
            third.open();
            reader.join();
            untilIdle();
            assertThat(source.fetched).containsExactly(0L, 1L, 2L, 3L, 4L);
        }
        assertThat(count("wasted")).isEqualTo(2);
    }

    @Test
    void randomAccessGivesNoHints() {
        source.slow = true;
        try (Results<Long> results = open(true)) {
            IntStream.of(70, 20, 90, 40, 0, 60).forEach(results::get);
        }
        assertThat(count("hints")).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void resultsCacheOnlyTheLastBatches(boolean numbered) {
        try (Results<Long> results = open(numbered)) {
            assertThat(results.stream().count()).isEqualTo(100);
            untilIdle();
            source.fetched.clear();
            IntStream.of(85, 25, 5).forEach(results::get);
            assertThat(source.fetched).containsExactly(0L);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFailedPageReachesTheReaderAsItsCauseAndCanBeTriedAgain(boolean numbered) {
        source.slow = true;
        RuntimeException cause = new UnsupportedOperationException("page 3");
        source.hooks.put(2L, () -> {
            throw cause;
        });
        try (Results<Long> results = open(numbered)) {
            Iterator<Long> reader = results.iterator();
            IntStream.range(0, 20).forEach(i -> reader.next());
            untilIdle();
            assertThat(count("failed")).isEqualTo(1);
            assertThatThrownBy(reader::hasNext)
                    .isInstanceOf(PrefetchException.class)
                    .cause()
                    .isSameAs(cause);
            source.hooks.clear();
            assertThat(reader.next()).isEqualTo(20);
        }
    }

    @Test
    void heavyBatchesAreCachedOnlyUpToABoundInBytes() {
        source.bytesPerBatch = 2 << 20;
        try (Results<Long> results = open(true)) {
            IntStream.of(90, 50, 10, 50, 10, 90).forEach(results::get);
            assertThat(source.fetched).containsExactly(9L, 5L, 1L, 9L);
        }
    }

    @Test
    void aBatchBeyondTheBoundIsFetchedOnceAndOnlyOneIsReadAhead() {
        service.strategies().offer(new ManualStrategy("manual", 8, tasks));
        service.strategies().select("manual");
        source.bytesPerBatch = 100 << 20;
        source.slow = true;
        try (Results<Long> results = open(true)) {
            IntStream.range(0, 50).forEach(results::get);
            assertThat(source.fetched).containsExactly(0L, 1L, 2L, 3L, 4L);
            assertThat(count("queued") + count("fetching")).isEqualTo(1);
        }
    }

    @Test
    void aJumpCancelsWhatWasReadAhead() {
        source.slow = true;
        try (Results<Long> results = open(true)) {
            IntStream.of(0, 10).forEach(results::get);
            untilIdle();
            assertThat(count("ready")).isEqualTo(1);
            assertThat(results.get(70)).isEqualTo(70);
            assertThat(count("ready")).isZero();
        }
    }

    @Test
    void closingFromAnotherThreadDuringAFetchLeavesNoHint() {
        source.slow = true;
        Results<Long> results = open(true);
        Gate second = source.stopAt(1);
        Background<Long> reader = Background.call(() -> results.get(0) + results.get(10));
        second.awaitArrival();

        results.close();
        second.open();

        reader.join();
        untilIdle();
        assertThat(count("hints")).isEqualTo(1);
        assertThat(count("ready")).isZero();
    }

    @Test
    void closingTellsTheSourceOnceAndEndsEveryRead() {
        AtomicInteger closings = new AtomicInteger();
        Results<Long> results = service.results(
                new BatchSource<Long, Long>() {
                    @Override
                    public Batch<Long, Long> fetch(Long batch) {
                        return source.fetch(batch);
                    }

                    @Override
                    public void resultsClosed() {
                        closings.incrementAndGet();
                    }
                },
                0L);
        assertThat(results.toArray()).hasSize(100);
        results.close();
        results.close();
        assertThat(closings).hasValue(1);
        assertThatThrownBy(results::size).hasMessageContaining("closed");
        assertThatThrownBy(() -> results.get(99)).hasMessageContaining("closed");
    }

    @Test
    void goingBackInALongKeyedResultStartsFromANearbyBookmark() {
        Set<Long> fetched = ConcurrentHashMap.newKeySet();
        try (Results<Long> results = service.results(
                (Long key) -> {
                    fetched.add(key);
                    return new Batch<>(List.of(key), key < 5000 ? key + 1 : null);
                },
                0L)) {
            assertThat(results.size()).isEqualTo(5001);
            untilIdle();
            fetched.clear();
            assertThat(results.get(2503)).isEqualTo(2503);
            assertThat(Collections.min(fetched)).isEqualTo(2496);
        }
    }

    @Test
    void aSecondPassOverAChangedSourceReplacesTheBookmarksOfTheFirst() {
        AtomicInteger perBatch = new AtomicInteger(10);
        BatchSource<Long, Long> shrinking = from -> {
            long end = Math.min(200, from + perBatch.get());
            return new Batch<>(LongStream.range(from, end).boxed().toList(), end < 200 ? end : null);
        };
        try (Results<Long> results = service.results(shrinking, 0L)) {
            List<Long> all = LongStream.range(0, 200).boxed().toList();
            assertThat(results.stream().toList()).isEqualTo(all);
            perBatch.set(7);
            assertThat(results.stream().toList()).isEqualTo(all);
            IntStream.of(150, 3, 199, 70, 69)
                    .forEach(i -> assertThat(results.get(i)).isEqualTo(i));
        }
    }

    @Test
    void abandonedResultsLeaveNothingBehind() {
        source.slow = true;
        for (int i = 0; i < 1000; i++) {
            Results<Long> results = open(false);
            assertThat(results.get(i % 2 * 10)).isNotNull();
            results.close();
            assertThatThrownBy(() -> results.get(0)).isInstanceOf(IllegalStateException.class);
        }
        untilIdle();
        assertThat(count("hints")).isPositive();
        assertThat(count("ready")).isZero();
    }
}
