package dev.coppice.cluster.internal.storage;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.support.Deadline;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Lets a runtime that keeps losing to the others commit. It claims the turn, claims are served oldest first, and the log takes
 * batches only from the runtime whose turn it is.
 *
 * <p>A claim is not a lock: it lapses unless the heartbeat renews it, so a runtime that freezes holds the others up for
 * less than a second. No data depends on it for being right.
 */
final class Turns {
    static final Duration LAPSE = Duration.ofMillis(600);

    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(1);
    private static final Duration LONGEST_PAUSE = Duration.ofMillis(20);
    private static final Deadline PASSED = Deadline.after(Duration.ZERO);

    private final Database database;
    private final int logOid;
    private final String claim;
    private final String release;

    /** Held through each statement, so that a release cannot undo a later claim. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private Deadline wantedForBatch = PASSED;

    @GuardedBy("mutex")
    private Deadline wantedForTransaction = PASSED;

    @GuardedBy("mutex")
    private boolean claimed;

    Turns(Database database, Schema schema) {
        this.database = database;
        this.logOid = schema.logOid();
        this.claim = schema.sql("CALL {schema}.claim_turn(?, ?, NULL)");
        this.release = schema.sql("CALL {schema}.release_turn(?)");
    }

    /** Waits for the turn, for at most a lease, and keeps it until {@link #endBatch} or for at most another. */
    void takeForBatch() {
        Duration lease = database.settings().lease();
        wantForBatch(lease);
        awaitTurn();
        wantForBatch(lease);
    }

    void endBatch() {
        wantForBatch(Duration.ZERO);
        refresh();
    }

    /** Waits for the turn, and keeps it for that long, or at most a lease. Zero gives it up. */
    void takeForTransaction(Duration duration) {
        Duration lease = database.settings().lease();
        if (duration.isZero()) {
            wantForTransaction(duration);
            refresh();
        } else {
            wantForTransaction(lease);
            awaitTurn();
            wantForTransaction(duration.compareTo(lease) < 0 ? duration : lease);
        }
    }

    /**
     * Renews the claim while it is wanted, and releases it afterwards. Says whether this runtime has to wait for its turn.
     * A failure is only logged: a claim lapses by itself, and if the database is away, the commit will say so.
     */
    boolean refresh() {
        mutex.lock();
        try {
            if (!wantedForBatch.hasPassed() || !wantedForTransaction.hasPassed()) {
                claimed = true;
                return !database.once(connection -> Sql.test(connection, claim, logOid, database.clientId()));
            }
            if (claimed) {
                claimed = false;
                database.once(connection -> Sql.run(connection, release, database.clientId()));
            }
        } catch (SQLException failure) {
            System.getLogger(Turns.class.getName())
                    .log(System.Logger.Level.DEBUG, "cannot claim or release the turn", failure);
        } finally {
            mutex.unlock();
        }
        return false;
    }

    private void awaitTurn() {
        for (Duration pause = SHORTEST_PAUSE; refresh(); ) {
            Interrupts.pause(pause);
            pause = pause.compareTo(LONGEST_PAUSE) < 0 ? pause.plus(SHORTEST_PAUSE) : pause;
        }
    }

    private void wantForBatch(Duration duration) {
        mutex.lock();
        try {
            wantedForBatch = Deadline.after(duration);
        } finally {
            mutex.unlock();
        }
    }

    private void wantForTransaction(Duration duration) {
        mutex.lock();
        try {
            wantedForTransaction = Deadline.after(duration);
        } finally {
            mutex.unlock();
        }
    }
}
