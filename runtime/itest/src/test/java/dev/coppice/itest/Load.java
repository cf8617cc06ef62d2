package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Store;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/** Transfers on several threads, until it is closed. Closing fails if any transfer did, or if the money does not add up. */
final class Load implements AutoCloseable {
    private final Bank bank;
    private final AtomicLong transfers = new AtomicLong();
    private final Background<Object> threads;
    private volatile boolean stopped;

    Load(Store store, int count) {
        bank = new Bank(store, 100).create();
        threads = Background.run(() -> Background.inParallel(count, thread -> {
            for (Random random = new Random(thread); !stopped; transfers.incrementAndGet()) {
                bank.transfer(random);
            }
        }));
    }

    void awaitProgress() {
        long target = transfers.get() + 100;
        Background.until(() -> transfers.get() > target || threads.isDone());
    }

    @Override
    public void close() {
        stopped = true;
        threads.join();
        assertThat(bank.total()).isZero();
    }
}
