package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import dev.coppice.store.WaitException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs work until it commits, and tries harder each time. A retry locks the paths that it lost on before it takes its
 * snapshot, which settles contention for hot nodes in the order of arrival. Work that still loses, as a scan of a busy
 * range can, claims {@link Precedence}.
 */
final class RetriedWork<T extends @Nullable Object> {
    private static final int LOSSES_BEFORE_PRECEDENCE = 6;
    private static final long BACK_OFF_NANOS = 20_000;
    private static final Duration FIRST_PATIENCE = Duration.ofMillis(100);
    private static final int MAX_DOUBLINGS = 16;

    private final Engine engine;
    private final Isolation isolation;
    private final Function<? super Transaction, T> work;

    /** Sorted, so that retries do not deadlock each other. */
    private Set<Fqn> contested = Set.of();

    private int losses;
    private Consumer<MvccTransaction> prologue = tx -> {};

    RetriedWork(Engine engine, Isolation isolation, Function<? super Transaction, T> work) {
        this.engine = engine;
        this.isolation = isolation;
        this.work = work;
    }

    /** Has a step run at the start of each attempt, before the snapshot is taken. */
    RetriedWork<T> startingWith(Consumer<MvccTransaction> step) {
        prologue = step;
        return this;
    }

    T run() {
        while (true) {
            boolean favoured = losses >= LOSSES_BEFORE_PRECEDENCE && awaitTurn();
            try (MvccTransaction tx = new MvccTransaction(
                    engine, isolation, favoured ? Integer.MAX_VALUE : losses, MvccTransaction.Purpose.WORK)) {
                Precedence.Claim claim = favoured ? new Precedence.Claim(tx.life) : null;
                try {
                    return attempt(tx, claim);
                } catch (RuntimeException failure) {
                    // The ending decides, not the exception: the work may have wrapped it, or met another's conflict.
                    Ending ending = tx.life.ending();
                    Fqn path = ending == null ? null : ending.contested();
                    if (path == null || (claim != null && claim.wasBypassedByOwnThread())) {
                        throw failure;
                    }
                    noteLoss(path);
                }
            } finally {
                if (favoured) {
                    try {
                        engine.storage.favourThisStore(Duration.ZERO);
                    } finally {
                        engine.precedence.release();
                    }
                }
            }
            backOff();
        }
    }

    private T attempt(MvccTransaction tx, Precedence.@Nullable Claim claim) {
        prologue.accept(tx);
        if (!contested.isEmpty()) {
            tx.writer().lockAhead(contested);
        }
        if (claim != null) {
            tx.writer().lockAhead(List.of(claim));
            int doublings = Math.min(losses - LOSSES_BEFORE_PRECEDENCE, MAX_DOUBLINGS);
            Duration patience = FIRST_PATIENCE.multipliedBy(1L << doublings);
            engine.storage.favourThisStore(patience);
            engine.precedence.enforce(claim, patience);
            // Lets the batch in flight land before the snapshot is taken.
            engine.commits.runAsLeader(() -> {});
            engine.refresh();
        }
        T result = work.apply(tx);
        Ending ending = tx.life.ending();
        if (ending == null || !ending.isByItsUser()) {
            tx.commit();
        }
        return result;
    }

    private void noteLoss(Fqn path) {
        engine.retries.increment();
        if (losses++ == 0) {
            contested = new TreeSet<>();
        }
        contested.add(path);
    }

    private void backOff() {
        if (losses > 1 && losses < LOSSES_BEFORE_PRECEDENCE) {
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(BACK_OFF_NANOS << losses));
        }
        if (Thread.currentThread().isInterrupted()) {
            throw interrupted();
        }
    }

    private boolean awaitTurn() {
        try {
            return engine.precedence.awaitTurn();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw interrupted();
        }
    }

    private static WaitException interrupted() {
        return new WaitException("interrupted before a transaction that lost a conflict could run again");
    }
}
