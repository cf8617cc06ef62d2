package dev.coppice.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Work on another thread, whose result or failure the test collects. */
public final class Background<T> {
    private static final Duration HANG = Duration.ofMinutes(2);

    /** Mutation testing shortens this, so that a state that never comes fails the test without costing a new JVM. */
    private static final Duration UNTIL = Duration.ofMillis(Long.getLong("coppice.untilMillis", HANG.toMillis()));

    private final FutureTask<T> task;
    private final Thread thread;

    private Background(Callable<T> work) {
        task = new FutureTask<>(work);
        thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
    }

    public static <T> Background<T> call(Callable<T> work) {
        return new Background<>(work);
    }

    public static Background<Object> run(Runnable work) {
        return call(() -> {
            work.run();
            return null;
        });
    }

    /** Runs the work on that many threads, each with its number, and waits for all. */
    public static void inParallel(int threads, IntConsumer work) {
        List<Background<Object>> all = IntStream.range(0, threads)
                .mapToObj(i -> run(() -> work.accept(i)))
                .toList();
        all.forEach(Background::join);
    }

    /** Waits for a state that another thread is bound to reach. */
    public static void until(Callable<Boolean> condition) {
        await().pollInSameThread()
                .dontCatchUncaughtExceptions()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(1))
                .atMost(UNTIL)
                .until(condition);
    }

    /** Returns once the work is blocked, and fails if it ends instead. */
    public Background<T> untilParked() {
        until(() -> isDone() || isParked());
        if (isDone()) {
            throw new AssertionError("did not wait, and gave " + join());
        }
        return this;
    }

    /** True while the work waits for a lock or a condition, and not merely for a monitor. */
    public boolean isParked() {
        return LockSupport.getBlocker(thread) != null;
    }

    public boolean isDone() {
        return task.isDone();
    }

    public void interrupt() {
        thread.interrupt();
    }

    /** Returns the result, or throws what the work threw. */
    public T join() {
        try {
            return task.get(HANG.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            throw new AssertionError(e.getCause());
        } catch (InterruptedException | TimeoutException e) {
            throw new AssertionError(e);
        }
    }
}
