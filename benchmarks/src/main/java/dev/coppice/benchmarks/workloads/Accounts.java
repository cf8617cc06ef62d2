package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Engine;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;

/** Reads and transfers on uniform keys. The run fails if the balances do not add up afterwards. */
public class Accounts extends Loaded {
    @Setup
    public void open() throws Exception {
        load(true);
    }

    @TearDown
    public void audit() throws Exception {
        long total = engine.sumOfBalances(IntStream.range(0, Engine.ACCOUNTS).toArray());
        discard();
        if (total != 0) {
            throw new AssertionError(variant + " lost money: the balances add up to " + total);
        }
    }

    @Benchmark
    public long read() throws Exception {
        return engine.balance(ThreadLocalRandom.current().nextInt(Engine.ACCOUNTS));
    }

    @Benchmark
    public long readTen() throws Exception {
        int[] accounts = new int[10];
        Arrays.setAll(accounts, each -> ThreadLocalRandom.current().nextInt(Engine.ACCOUNTS));
        return engine.sumOfBalances(accounts);
    }

    @Benchmark
    public void transfer() throws Exception {
        transferAmong(Engine.ACCOUNTS);
    }

    @Benchmark
    public void hotTransfer() throws Exception {
        transferAmong(10);
    }

    private void transferAmong(int accounts) throws Exception {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        int one = random.nextInt(accounts);
        int other = (one + 1 + random.nextInt(accounts - 1)) % accounts;
        engine.transfer(Math.min(one, other), Math.max(one, other), 1L + random.nextInt(100));
    }
}
