package dev.coppice.shell.internal.load;

import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;

/** A histogram of durations, with eight buckets for each power of two. Any thread may add to it. */
final class Latencies {
    private static final int STEP_BITS = 3;

    private final AtomicLongArray buckets = new AtomicLongArray(Long.SIZE << STEP_BITS);

    void add(long nanos) {
        long value = Math.max(1 << STEP_BITS, nanos);
        int shift = Long.SIZE - 1 - Long.numberOfLeadingZeros(value) - STEP_BITS;
        buckets.incrementAndGet((shift << STEP_BITS) + (int) (value >> shift) - (1 << STEP_BITS));
    }

    /** Empties this histogram, adds its counts to the total, and returns a copy of them. */
    Latencies drainInto(Latencies total) {
        Latencies drained = new Latencies();
        for (int i = 0; i < buckets.length(); i++) {
            long count = buckets.getAndSet(i, 0);
            drained.buckets.set(i, count);
            total.buckets.addAndGet(i, count);
        }
        return drained;
    }

    long count() {
        return IntStream.range(0, buckets.length()).mapToLong(buckets::get).sum();
    }

    /** Returns a percentile in microseconds, rounded up to the end of its bucket. A share of 0.5 gives the median. */
    long percentileMicros(double share) {
        long left = (long) Math.ceil(share * count());
        int bucket = 0;
        for (left -= buckets.get(0); left > 0; left -= buckets.get(bucket)) {
            bucket++;
        }
        return ((1L + (1 << STEP_BITS) + bucket % (1 << STEP_BITS)) << (bucket >> STEP_BITS)) / 1000;
    }
}
