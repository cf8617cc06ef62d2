package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.ClusterSettings;
import dev.coppice.store.StorageException;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Whether the storage works, fails for now, or has stopped for good. */
final class StorageHealth {
    private final ClusterSettings settings;

    // Each is set before the other is read for the last time, so the store is stopped whichever comes first.
    private volatile Consumer<String> stopStore = reason -> {};
    private volatile @Nullable String stopReason;

    // Volatile only so that statistics see them.
    private volatile boolean heartbeatFails;
    private volatile boolean commitsFail;

    StorageHealth(ClusterSettings settings) {
        this.settings = settings;
    }

    void onStop(Consumer<String> stop) {
        stopStore = stop;
        String reason = stopReason;
        if (reason != null) {
            stop.accept(reason);
        }
    }

    /** Stops the storage, since its store has cached data that the database has lost. Returns the exception to throw. */
    StorageException stopAfterLossOf(BatchMark batch) {
        return stop(settings + " no longer has commit " + batch.lastCommit()
                + " as this runtime saw it, as after a restore or an asynchronous failover; restart the runtime");
    }

    StorageException stop(String reason) {
        if (stopReason == null) {
            System.getLogger(StorageHealth.class.getName()).log(System.Logger.Level.ERROR, reason);
        }
        Consumer<String> told = stopStore;
        try {
            // First, so that nobody who has heard of the stop can still read from the store's cache.
            told.accept(reason);
        } finally {
            stopReason = reason;
        }
        if (!stopStore.equals(told)) {
            stopStore.accept(reason);
        }
        return new StorageException(reason);
    }

    boolean isStopped() {
        return stopReason != null;
    }

    void checkNotStopped() {
        String reason = stopReason;
        if (reason != null) {
            throw new StorageException(reason);
        }
    }

    void setHeartbeatFails(boolean fails) {
        heartbeatFails = fails;
    }

    void setCommitsFail(boolean fail) {
        commitsFail = fail;
    }

    boolean commitsFail() {
        return commitsFail;
    }

    void addStatistics(Map<String, Long> figures) {
        figures.put("cluster.failing", (heartbeatFails || commitsFail) && !isStopped() ? 1L : 0L);
        figures.put("cluster.stopped", isStopped() ? 1L : 0L);
    }
}
