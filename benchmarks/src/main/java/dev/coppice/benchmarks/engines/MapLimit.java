package dev.coppice.benchmarks.engines;

import static dev.coppice.benchmarks.engines.Shape.ACCOUNT;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** The limit for reads: a {@code ConcurrentHashMap}, with no transactions. */
class MapLimit implements Engine {
    private final Map<String, byte[]> records = new ConcurrentHashMap<>();

    @Override
    public boolean isPersistent() {
        return false;
    }

    @Override
    public void insert(int[] ids, Shape shape) {
        IntStream.of(ids).forEach(id -> records.put(shape.name(id), shape.freshBytes()));
    }

    @Override
    public long balance(int account) {
        return Records.balanceOf(records.get(ACCOUNT.name(account)));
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
