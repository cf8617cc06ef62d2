package dev.coppice.prefetch.internal;

import dev.coppice.prefetch.PrefetchStrategy;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/** Puts its tasks in a queue, so that the test decides when each runs. */
record ManualStrategy(String name, int parallelism, Queue<Runnable> tasks) implements PrefetchStrategy {
    @Override
    public ExecutorService open() {
        return new AbstractExecutorService() {
            private boolean shutDown;

            @Override
            public void execute(Runnable task) {
                tasks.add(task);
            }

            @Override
            public void shutdown() {
                shutDown = true;
            }

            @Override
            public List<Runnable> shutdownNow() {
                shutdown();
                return List.of();
            }

            @Override
            public boolean isShutdown() {
                return shutDown;
            }

            @Override
            public boolean isTerminated() {
                return shutDown;
            }

            @Override
            public boolean awaitTermination(long timeout, TimeUnit unit) {
                return shutDown;
            }
        };
    }
}
