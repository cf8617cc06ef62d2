package dev.coppice.store.internal.commit;

import dev.coppice.support.Chore;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;

/** The store's background thread. It runs queued tasks, and then the upkeep that a store without commits would lack. */
public final class Housekeeper implements Executor {
    private static final Duration INTERVAL = Duration.ofMillis(250);

    /** It needs no bound: an open transaction adds at most one task, when it is ended. */
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();

    private final Chore thread = new Chore("coppice-housekeeper", INTERVAL, this::runOnce);

    /** Set before the thread starts, which publishes it. */
    private Runnable upkeep = () -> {};

    public void start(Runnable periodicUpkeep) {
        upkeep = periodicUpkeep;
        thread.start();
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
        wake();
    }

    /** Has the upkeep run soon. It does not block. */
    public void wake() {
        thread.runSoon();
    }

    /** Ends the thread. Tasks can still be queued, for {@link #runQueuedTasks}. */
    public void stop() {
        thread.close();
    }

    public void runQueuedTasks() {
        for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
            task.run();
        }
    }

    private void runOnce() {
        runQueuedTasks();
        upkeep.run();
    }
}
