package dev.coppice.shell.internal.load;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.support.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Bank transfers on a scratch subtree, which is hidden, so that a crash leaves nothing in a user's listing. */
final class Transfers implements AutoCloseable {
    private static final int ACCOUNTS = 1000;

    private final Latencies latencies = new Latencies();
    private final LongAdder failures = new LongAdder();

    /** Volatile, since any worker may write it. It is read after the workers have been joined. */
    private volatile @Nullable RuntimeException lastFailure;

    private final Store store;
    private final Fqn top = Store.HIDDEN.child("load").child(UUID.randomUUID().toString());
    private final List<Fqn> accounts = IntStream.range(0, ACCOUNTS)
            .mapToObj(number -> top.child(Integer.toString(number)))
            .toList();
    private final List<Thread> threads = new ArrayList<>();

    /** Volatile, so that the workers see it at their next transfer. */
    private volatile boolean stopped;

    Transfers(Store store) {
        this.store = store;
        store.update(tx -> accounts.forEach(account -> tx.put(account, "balance", 0)));
    }

    void start(int count) {
        for (int i = 0; i < count; i++) {
            threads.add(Threads.daemon("coppice-load-" + i, this::work));
            threads.get(i).start();
        }
    }

    void stop() {
        stopped = true;
        threads.forEach(Threads::join);
    }

    /** Adds the latencies since the last call to the total, and returns them. */
    Latencies drainLatenciesInto(Latencies total) {
        return latencies.drainInto(total);
    }

    long failures() {
        return failures.sum();
    }

    @Nullable
    RuntimeException lastFailure() {
        return lastFailure;
    }

    boolean isBalanced() {
        return store.read(tx -> tx.children(top).stream()
                        .mapToLong(account -> account.getLong("balance"))
                        .sum())
                == 0;
    }

    @Override
    public void close() {
        stop();
        boolean interrupted = Thread.interrupted();
        try {
            store.remove(top);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void work() {
        while (!stopped) {
            Random random = ThreadLocalRandom.current();
            Fqn from = accounts.get(random.nextInt(ACCOUNTS));
            Fqn to = accounts.get(random.nextInt(ACCOUNTS));
            long amount = 1L + random.nextInt(100);
            long start = System.nanoTime();
            try {
                store.update(tx -> {
                    tx.put(from, "balance", tx.get(from).getLong("balance") - amount);
                    tx.put(to, "balance", tx.get(to).getLong("balance") + amount);
                });
                latencies.add(System.nanoTime() - start);
            } catch (RuntimeException failure) {
                lastFailure = failure;
                failures.increment();
                LockSupport.parkNanos(1_000_000);
            }
        }
    }
}
