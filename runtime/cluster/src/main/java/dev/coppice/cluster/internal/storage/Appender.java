package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.ReservedSession;
import dev.coppice.cluster.internal.database.SqlStates;
import dev.coppice.cluster.internal.storage.Log.Tail;
import dev.coppice.store.StorageException;
import dev.coppice.support.Deadline;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Optional;

/**
 * Sends one batch to the log, and finds out what became of it if the answer is lost. Only the committing thread uses it.
 *
 * <p>Sending a batch again is safe. It is stored only directly after its base, and only one batch ever has that place: so of
 * several copies at most one is stored, however late it arrives. Once any batch has that place, its id tells the outcome.
 */
final class Appender {
    /** A large batch may take this much longer than the time-out: a second for each four megabytes. */
    private static final long BYTES_IN_A_MILLISECOND = 4 << 10;

    private final Database database;
    private final ReservedSession session;
    private final Log log;

    Appender(Database database, ReservedSession session, Log log) {
        this.database = database;
        this.session = session;
        this.log = log;
    }

    /**
     * Returns nothing if the batch is stored. Otherwise it never will be, and the result is what follows the base.
     *
     * @throws StorageException if the database fails; the message says so if the batch may have been stored
     */
    Optional<Tail> append(BatchMark base, BatchMark batch, LogFormat.Row row, long room) {
        Deadline deadline = Deadline.after(database.settings().timeout());
        while (true) {
            boolean sent = false;
            try {
                session.connect();
                sent = true;
                return send(base, batch, row, room);
            } catch (SQLException failure) {
                // The wait for the commit lock is the first step, so a batch that timed out there has done nothing.
                if (sent && !SqlStates.isLockTimeout(failure)) {
                    return SqlStates.isConnectionFailure(failure)
                            ? sendUntilDecided(base, batch, row, room, failure)
                            : lookUpAfterError(batch, failure);
                }
                giveUpIfLate(failure, deadline);
            }
        }
    }

    private Optional<Tail> send(BatchMark base, BatchMark batch, LogFormat.Row row, long room) throws SQLException {
        return session.once(connection -> {
            database.allowExtraTime(connection, Duration.ofMillis(row.weight() / BYTES_IN_A_MILLISECOND));
            return log.append(connection, base, batch, row, room);
        });
    }

    /** The first copy may still be on its way, so the batch is decided only when some batch has taken its place. */
    private Optional<Tail> sendUntilDecided(
            BatchMark base, BatchMark batch, LogFormat.Row row, long room, SQLException lostAnswer) {
        Deadline deadline = Deadline.after(database.settings().timeout());
        try {
            while (true) {
                try {
                    Optional<Tail> missed = send(base, batch, row, room);
                    if (missed.isEmpty()) {
                        return missed;
                    }
                    Optional<Long> winner =
                            session.once(connection -> log.idOfBatchAt(connection, batch.firstCommit()));
                    if (winner.isPresent()) {
                        return winner.get() == batch.id() ? Optional.empty() : missed;
                    }
                    if (missed.get().head() != base.firstCommit()) {
                        throw new StorageException("the database no longer has that part of the log");
                    }
                    // Another runtime has the turn, and has not used it yet.
                    database.pauseOrGiveUp(lostAnswer, deadline);
                } catch (SQLException failure) {
                    giveUpIfLate(failure, deadline);
                }
            }
        } catch (StorageException undecided) {
            throw outcomeUnknown(undecided, lostAnswer);
        }
    }

    /** The server has ended the statement, but an error such as a cancellation can come just after the commit. */
    private Optional<Tail> lookUpAfterError(BatchMark batch, SQLException error) {
        Optional<Long> winner;
        try {
            winner = session.retrying(connection -> log.idOfBatchAt(connection, batch.firstCommit()));
        } catch (StorageException undecided) {
            throw outcomeUnknown(undecided, error);
        }
        if (winner.equals(Optional.of(batch.id()))) {
            return Optional.empty();
        }
        throw database.failure(error);
    }

    private void giveUpIfLate(SQLException failure, Deadline deadline) {
        if (SqlStates.isLockTimeout(failure) && deadline.hasPassed()) {
            throw new StorageException(
                    "an earlier commit to " + database.settings()
                            + " has not finished, as when a synchronous standby is away",
                    failure);
        }
        database.pauseOrGiveUp(failure, deadline);
    }

    private static StorageException outcomeUnknown(StorageException reason, SQLException cause) {
        return new StorageException(
                "it is unknown whether it was stored; read it back once the database answers: " + reason.getMessage(),
                cause);
    }
}
