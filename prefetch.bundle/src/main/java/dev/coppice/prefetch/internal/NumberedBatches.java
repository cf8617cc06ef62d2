package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import java.util.List;

/** Batches of one size, any of which can be fetched by its number. */
final class NumberedBatches<T> extends Batches<Long, T> {
    private final int batchSize;
    private long size = -1;

    /** The highest batch that is known to have another after it. */
    private long lastFull = -1;

    NumberedBatches(Requests requests, BatchSource<Long, T> source, int batchSize) {
        super(requests, source);
        if (batchSize < 1) {
            throw new IllegalArgumentException("a batch holds at least one item, not " + batchSize);
        }
        this.batchSize = batchSize;
    }

    @Override
    Placed<Long, T> locate(long index) {
        long number = index / batchSize;
        if (size >= 0 && index >= size) {
            return new Placed<>(number, size, number, new Batch<>(List.of(), null));
        }
        Placed<Long, T> placed = load(number, number * batchSize, number);
        int count = placed.batch().items().size();
        if (count > batchSize || (count < batchSize && !placed.isLast())) {
            throw new IllegalStateException(
                    "batch " + number + " has " + count + " items, where " + batchSize + " were promised");
        }
        if (!placed.isLast()) {
            lastFull = Math.max(lastFull, number);
        } else if (count > 0 || number == lastFull + 1) {
            size = placed.end();
        }
        return placed;
    }

    /** Finds the last batch by exponential and then binary search. */
    @Override
    long size() {
        long beyond = Long.MAX_VALUE;
        while (size < 0) {
            long probe =
                    beyond == Long.MAX_VALUE ? 2 * (lastFull + 1) : Math.max(lastFull + 1, (lastFull + beyond) / 2);
            if (locate(probe * batchSize).isLast()) {
                beyond = probe;
            }
        }
        return size;
    }

    @Override
    void hintAfter(Placed<Long, T> placed, int count) {
        for (long number = placed.number() + 1; number <= placed.number() + count; number++) {
            hint(number, 0);
        }
    }
}
