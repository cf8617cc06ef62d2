package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.ReservedSession;
import dev.coppice.cluster.internal.database.SqlStates;
import dev.coppice.cluster.internal.storage.Log.Answer;
import dev.coppice.cluster.internal.storage.Log.Outcome;
import dev.coppice.store.StorageException;
import dev.coppice.support.Deadline;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Optional;

/**
 * Sends one batch to the log, and finds out what became of it if the answer is lost. Only the committing thread uses it.
 *
 * <p>Sending a batch again is safe. A batch depends on the paths that it writes, so a copy that is in the log overtakes every
 * other copy. And once one copy has been overtaken, so is any that arrives later. The log then tells the outcome for good.
 */
final class Appender {
    /** A large batch may take this much longer than the time-out: a second for each four megabytes. */
    private static final long BYTES_IN_A_MILLISECOND = 4 << 10;

    private final Database database;
    private final ReservedSession session;
    private final Log log;

    /**
     * False while an earlier batch may be waiting for a standby that is away. Each batch that was stored behind it would leave one
     * more session waiting. Any answer of the log shows that nothing is stuck.
     */
    private boolean mayPassOthers;

    Appender(Database database, ReservedSession session, Log log, boolean logIsDurable) {
        this.database = database;
        this.session = session;
        this.log = log;
        this.mayPassOthers = logIsDurable;
    }

    /**
     * Returns the log's answer. A batch that is not stored by then never will be.
     *
     * @throws StorageException if the database fails; the message says so if the batch may have been stored
     */
    Answer append(Submission batch, long room) {
        // Decided here, since all copies of a batch must be overtaken by the same others.
        Submission offered = mayPassOthers ? batch : batch.passingNothing();
        mayPassOthers = false;
        Answer answer = offer(offered, room);
        mayPassOthers = true;
        return answer;
    }

    private Answer offer(Submission batch, long room) {
        Deadline deadline = Deadline.after(database.settings().timeout());
        while (true) {
            boolean sent = false;
            try {
                session.connect();
                sent = true;
                return send(batch, room);
            } catch (SQLException failure) {
                if (sent && SqlStates.isConnectionFailure(failure)) {
                    return sendUntilDecided(batch, room, failure);
                }
                Optional<Answer> stored = sent ? lookUpAfterError(batch, failure) : Optional.empty();
                if (stored.isPresent()) {
                    return stored.get();
                }
                giveUpIfLate(failure, deadline);
            }
        }
    }

    private Answer send(Submission batch, long room) throws SQLException {
        return session.once(connection -> {
            database.allowExtraTime(connection, Duration.ofMillis(batch.row().weight() / BYTES_IN_A_MILLISECOND));
            return log.append(connection, batch, room);
        });
    }

    /** The first copy may still be on its way, so the batch is decided only when a copy is stored or overtaken. */
    private Answer sendUntilDecided(Submission batch, long room, SQLException lostAnswer) {
        Deadline deadline = Deadline.after(database.settings().timeout());
        try {
            while (true) {
                try {
                    Answer answer = send(batch, room);
                    if (answer.outcome() == Outcome.STORED) {
                        return answer;
                    }
                    if (answer.outcome() == Outcome.OVERTAKEN) {
                        return session.once(connection -> log.find(connection, batch))
                                .orElse(answer);
                    }
                    database.pauseOrGiveUp(lostAnswer, deadline);
                } catch (SQLException failure) {
                    giveUpIfLate(failure, deadline);
                }
            }
        } catch (StorageException undecided) {
            throw outcomeUnknown(undecided, lostAnswer);
        }
    }

    /** The server has ended the statement, but an error such as a cancellation can come after the batch has entered the log. */
    private Optional<Answer> lookUpAfterError(Submission batch, SQLException error) {
        try {
            return session.retrying(connection -> log.find(connection, batch));
        } catch (StorageException undecided) {
            throw outcomeUnknown(undecided, error);
        }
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
