package dev.coppice.query.internal.index;

import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Runs the transactions that build and remove indexes, and ends them at closing, even if they are waiting for a lock. */
final class BackgroundWrites {
    private final Store store;
    private final Set<Transaction> open = ConcurrentHashMap.newKeySet();

    /** A transaction joins {@link #open} and then reads this; closing sets this and then reads those. One sees the other. */
    private volatile boolean closed;

    BackgroundWrites(Store store) {
        this.store = store;
    }

    <T> T compute(Isolation isolation, Function<Transaction, T> work) {
        return store.compute(isolation, tx -> {
            open.add(tx);
            try {
                if (closed) {
                    throw new StoreException("the query service has stopped");
                }
                return work.apply(tx);
            } finally {
                open.remove(tx);
            }
        });
    }

    boolean isClosed() {
        return closed;
    }

    void close() {
        closed = true;
        open.forEach(tx -> store.kill(tx.id()));
    }
}
