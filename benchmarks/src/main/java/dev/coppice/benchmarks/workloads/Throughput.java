package dev.coppice.benchmarks.workloads;

import com.sun.management.ThreadMXBean;
import dev.coppice.benchmarks.report.Sample;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;

/** Repeats an operation on several threads. They are kept between rounds, with what the engines attach to them. */
final class Throughput {
    /** Returns something that depends on all that it read, so that the compiler can drop none of it. */
    interface Operation {
        long run() throws Exception;
    }

    private final ExecutorService pool = Executors.newCachedThreadPool();
    private final ThreadMXBean memory = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
    private final LongAdder results = new LongAdder();

    /** Gives the operations a second over the length of the turn. */
    Sample timed(Measure.Turn turn, Operation operation) throws Exception {
        return run(turn.threads(), turn.length().toNanos(), Long.MAX_VALUE, operation);
    }

    /** Gives the operations a second over that many of them. */
    Sample counted(int threads, int operations, Operation operation) throws Exception {
        return run(threads, Long.MAX_VALUE, operations / threads, operation);
    }

    private Sample run(int threads, long nanos, long mostForAThread, Operation operation) throws Exception {
        AtomicBoolean over = new AtomicBoolean();
        CountDownLatch running = new CountDownLatch(threads);
        LongAdder allocated = new LongAdder();
        List<Future<Long>> counts = new ArrayList<>();
        long start = System.nanoTime();
        for (int thread = 0; thread < threads; thread++) {
            counts.add(pool.submit(() -> {
                long before = memory.getCurrentThreadAllocatedBytes();
                try {
                    return repeat(operation, mostForAThread, over);
                } finally {
                    allocated.add(memory.getCurrentThreadAllocatedBytes() - before);
                    running.countDown();
                }
            }));
        }
        over.set(!running.await(nanos, TimeUnit.NANOSECONDS));
        double operations = 0;
        for (Future<Long> count : counts) {
            operations += count.get();
        }
        double seconds = (System.nanoTime() - start) / 1e9;
        return new Sample(operations / seconds, Map.of(Sample.BYTES_ALLOCATED, allocated.sum() / operations));
    }

    private long repeat(Operation operation, long most, AtomicBoolean over) throws Exception {
        long count = 0;
        long sum = 0;
        do {
            sum += operation.run();
        } while (++count < most && !over.get());
        results.add(sum);
        return count;
    }
}
