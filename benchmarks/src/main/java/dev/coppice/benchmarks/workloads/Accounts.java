package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Engine;
import dev.coppice.benchmarks.engines.Records;
import dev.coppice.benchmarks.report.Sample;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/** Reads, scans and transfers on uniform keys. Each public method is a {@link Measure}. */
public final class Accounts {
    private static final int HOT_ACCOUNTS = 10;
    private static final int COLD_READS = 4000;
    private static final long STEADY_INTERVAL_NANOS = 50_000;

    /** A stall is rare, so the rounds that look for one are this much longer. */
    private static final int STEADY_LENGTHS = 4;

    private Accounts() {}

    public static Sample read(Subject subject, Measure.Turn turn) throws Exception {
        Engine engine = subject.engine();
        int accounts = subject.dataset().records();
        return subject.throughput().timed(turn, () -> engine.balance(anyOf(accounts)));
    }

    public static Sample readTen(Subject subject, Measure.Turn turn) throws Exception {
        Engine engine = subject.engine();
        int accounts = subject.dataset().records();
        return subject.throughput().timed(turn, () -> {
            int[] ten = new int[10];
            Arrays.setAll(ten, each -> anyOf(accounts));
            return engine.sumOfBalances(ten);
        });
    }

    /** The first reads after a start with nothing in the kernel's page cache. */
    public static Sample readCold(Subject subject, Measure.Turn turn) throws Exception {
        subject.load(0);
        subject.closeEngine();
        Kernel.evict(subject.folder());
        long readBefore = Kernel.bytesReadUnder(subject.folder());
        long start = System.nanoTime();
        Engine engine = subject.open();
        double openingMillis = (System.nanoTime() - start) / 1e6;
        int accounts = subject.dataset().records();
        Sample reads = subject.throughput().counted(turn.threads(), COLD_READS, () -> engine.balance(anyOf(accounts)));
        if (Kernel.bytesReadUnder(subject.folder()) == readBefore) {
            throw new IllegalStateException(
                    "no read reached the disk; this needs Linux, and a folder on a block device");
        }
        subject.closeEngine();
        return new Sample(reads.score(), Map.of("ms to open", openingMillis));
    }

    /** Records a second, in whole scans. */
    public static Sample scan(Subject subject, Measure.Turn turn) throws Exception {
        Engine engine = subject.engine();
        int accounts = subject.dataset().records();
        return new Sample(accounts
                * subject.throughput()
                        .timed(turn, () -> audit(engine, accounts))
                        .score());
    }

    public static Sample transfer(Subject subject, Measure.Turn turn) throws Exception {
        Engine engine = subject.engine();
        int accounts = subject.dataset().records();
        return subject.throughput().timed(turn, () -> transferAmong(engine, accounts));
    }

    public static Sample transferOnHotKeys(Subject subject, Measure.Turn turn) throws Exception {
        Engine engine = subject.engine();
        return subject.throughput().timed(turn, () -> transferAmong(engine, HOT_ACCOUNTS));
    }

    /**
     * The 99.9th percentile at 20,000 transfers a second, in milliseconds. Each is timed from when it was due, so a stall
     * counts for all that it holds up.
     */
    public static Sample steadyTail(Subject subject, Measure.Turn turn) throws Exception {
        Engine engine = subject.engine();
        int accounts = subject.dataset().records();
        long[] nanos = new long[(int) (STEADY_LENGTHS * turn.length().toNanos() / STEADY_INTERVAL_NANOS)];
        long due = System.nanoTime();
        for (int i = 0; i < nanos.length; i++, due += STEADY_INTERVAL_NANOS) {
            for (long early = due - System.nanoTime(); early > 0; early = due - System.nanoTime()) {
                LockSupport.parkNanos(early);
            }
            transferAmong(engine, accounts);
            nanos[i] = System.nanoTime() - due;
        }
        Arrays.sort(nanos);
        return new Sample(millisAt(nanos, 0.999), Map.of("p50", millisAt(nanos, 0.5), "p99", millisAt(nanos, 0.99)));
    }

    /** Throws unless the balances add up, which they do only if no account and no half of a transfer is missing. */
    static long audit(Engine engine, int accounts) throws Exception {
        long total = engine.totalBalance(accounts);
        if (total != accounts * Records.OPENING_BALANCE) {
            throw new AssertionError("the balances of " + accounts + " accounts add up to " + total);
        }
        return total;
    }

    static long transferAmong(Engine engine, int accounts) throws Exception {
        int one = anyOf(accounts);
        int other = (one + 1 + anyOf(accounts - 1)) % accounts;
        long amount = 1L + anyOf(100);
        engine.transfer(Math.min(one, other), Math.max(one, other), amount);
        return amount;
    }

    private static int anyOf(int count) {
        return ThreadLocalRandom.current().nextInt(count);
    }

    private static double millisAt(long[] sortedNanos, double fraction) {
        return sortedNanos[(int) (sortedNanos.length * fraction)] / 1e6;
    }
}
