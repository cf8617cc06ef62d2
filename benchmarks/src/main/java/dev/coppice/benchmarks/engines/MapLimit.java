package dev.coppice.benchmarks.engines;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** The limit for reads: a {@code ConcurrentHashMap}, with no transactions. */
class MapLimit implements Engine {
    private final Map<String, byte[]> records = new ConcurrentHashMap<>();

    @Override
    public void insert(int first, int end, boolean accounts) {
        IntStream.range(first, end).forEach(key -> records.put(Records.name(key), Records.fresh(accounts)));
    }

    @Override
    public long balance(int account) {
        return Records.balanceOf(records.get(Records.name(account)));
    }

    @Override
    public long sumOfBalances(int[] accounts) {
        long sum = 0;
        for (int account : accounts) {
            sum += balance(account);
        }
        return sum;
    }

    @Override
    public void transfer(int lower, int higher, long amount) throws IOException {
        throw new UnsupportedOperationException();
    }

    @Override
    public void close() throws IOException {}
}
