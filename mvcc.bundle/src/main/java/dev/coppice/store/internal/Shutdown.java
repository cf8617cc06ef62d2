package dev.coppice.store.internal;

import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.commit.Housekeeper;
import dev.coppice.store.internal.hooks.Listeners;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.maintenance.Reaper;
import dev.coppice.store.internal.versions.NodeCache;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Closes a store in the order that loses nothing: every commit that was acknowledged is heard by the listeners, and they can
 * still write while they hear of it.
 */
final class Shutdown {
    private static final String CLOSED = "the store is closed";
    private static final Ending CLOSING = Ending.imposed("is rolled back: " + CLOSED);

    /** A listener that takes longer over one commit may be waiting for the lock of a transaction that was left open. */
    private static final Duration GRACE = Duration.ofMillis(500);

    private final OpenTransactions open;
    private final Listeners listeners;
    private final Reaper reaper;
    private final Housekeeper housekeeper;
    private final CommitPipeline pipeline;
    private final NodeCache cache;
    private final AtomicBoolean started = new AtomicBoolean();

    Shutdown(
            OpenTransactions open,
            Listeners listeners,
            Reaper reaper,
            Housekeeper housekeeper,
            CommitPipeline pipeline,
            NodeCache cache) {
        this.open = open;
        this.listeners = listeners;
        this.reaper = reaper;
        this.housekeeper = housekeeper;
        this.pipeline = pipeline;
        this.cache = cache;
    }

    /** Lets the listeners catch up while everything still works. Transactions that may be in their way are rolled back. */
    void prepare() {
        reaper.close();
        List<Lifecycle> leftOpen = open.all();
        if (!listeners.drain(GRACE)) {
            rollBack(leftOpen, listeners.thread());
            listeners.drain();
        }
    }

    /** Does nothing if it has been called before. */
    void close() {
        if (started.getAndSet(true)) {
            return;
        }
        prepare();

        // Others may have committed meanwhile. Only the listeners go on, until they have heard of that too.
        open.refuse(CLOSED, listeners.thread());
        rollBack(open.all(), listeners.thread());
        housekeeper.stop();
        pipeline.awaitBatchInFlight();
        listeners.drain();
        listeners.close();

        open.refuse(CLOSED, null);
        rollBack(open.all(), null);
        pipeline.close();
        housekeeper.runQueuedTasks();
        cache.close();
    }

    private static void rollBack(List<Lifecycle> transactions, @Nullable Thread spared) {
        transactions.stream()
                .filter(life -> spared == null || !life.wasLastUsedBy(spared))
                .forEach(life -> life.end(CLOSING));
    }
}
