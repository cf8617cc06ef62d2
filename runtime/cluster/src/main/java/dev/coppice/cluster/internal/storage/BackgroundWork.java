package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Channel;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.cluster.internal.database.Sql;
import dev.coppice.support.Chore;
import dev.coppice.support.Deadline;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;

/** What a storage does beside reads and commits. Each job has a thread, so that a slow one delays no other. */
final class BackgroundWork implements AutoCloseable {
    private static final String COMMITS_TOPIC = "commit";

    /** Bounds how stale a read is when notifications are lost. */
    private static final Duration LONGEST_BEAT = Duration.ofSeconds(1);

    private final Database database;
    private final Schema schema;
    private final Channel channel;
    private final RecentWrites recent;
    private final Checkpoints checkpoints;
    private final Turns turns;
    private final CatchUpRequests catchUp;
    private final StorageHealth health;
    private final Duration beat;
    private final Chore heartbeat;
    private final Chore maintenance;
    private final Announcer announcer;

    /** Only the heartbeat's thread uses it. */
    private Deadline nextBeat = Deadline.after(Duration.ZERO);

    /** Set before the pool is closed, so that a job which fails for that reason sees it. */
    private volatile boolean closed;

    BackgroundWork(
            Database database,
            Schema schema,
            Channel channel,
            RecentWrites recent,
            Checkpoints checkpoints,
            Turns turns,
            CatchUpRequests catchUp,
            StorageHealth health) {
        this.database = database;
        this.schema = schema;
        this.channel = channel;
        this.recent = recent;
        this.checkpoints = checkpoints;
        this.turns = turns;
        this.catchUp = catchUp;
        this.health = health;
        this.announcer = new Announcer(recent::lastCommit, this::announce);
        Duration quarterLease = database.settings().lease().dividedBy(4);
        this.beat = quarterLease.compareTo(LONGEST_BEAT) < 0 ? quarterLease : LONGEST_BEAT;
        this.heartbeat = new Chore("coppice-cluster-heartbeat", Turns.LAPSE.dividedBy(4), this::beat);
        this.maintenance = new Chore("coppice-cluster-checkpoints", beat, this::maintain);
    }

    void start() {
        channel.subscribe(COMMITS_TOPIC, (sender, commit) -> {
            announcer.onAnnouncement(Long.parseLong(commit));
            catchUp.onAnnouncement(Long.parseLong(commit));
        });
        heartbeat.start();
        maintenance.start();
        announcer.start();
    }

    /** Does not block. */
    void afterOwnCommit() {
        announcer.afterOwnCommit();
        if (recent.weight() > Checkpoints.STEP_WEIGHT) {
            maintenance.runSoon();
        }
    }

    /** Closes the pool too, which ends the jobs' statements, and gives up the lease. */
    @Override
    public void close() {
        closed = true;
        database.close();
        heartbeat.close();
        maintenance.close();
        announcer.close();
        try (Connection connection = database.openSession()) {
            checkpoints.setLease(connection, recent.lastCommit(), Duration.ZERO);
            channel.publish(connection, COMMITS_TOPIC, Long.toString(recent.lastCommit()));
        } catch (SQLException unreachable) {
            System.getLogger(BackgroundWork.class.getName())
                    .log(System.Logger.Level.DEBUG, "the lease is left to run out", unreachable);
        }
    }

    private void beat() {
        turns.refresh();
        if (!nextBeat.hasPassed() || health.isStopped()) {
            return;
        }
        nextBeat = Deadline.after(beat.minus(Turns.LAPSE.dividedBy(4)));
        catchUp.request();
        try {
            long followed = recent.position().batch().lastCommit();
            database.once(connection -> checkpoints.setLease(
                    connection, followed, database.settings().lease()));
            if (health.commitsFail() && database.once(this::isCommitLockFree)) {
                health.setCommitsFail(false);
            }
            health.setHeartbeatFails(false);
        } catch (SQLException failure) {
            health.setHeartbeatFails(true);
            report(failure);
        }
    }

    /** Lets health recover while nobody commits. A commit that waits for a standby holds this lock. */
    private boolean isCommitLockFree(Connection connection) throws SQLException {
        return Sql.test(
                connection, "SELECT pg_try_advisory_xact_lock_shared(?, ?)", Schema.COMMIT_LOCK, schema.logOid());
    }

    private void maintain() {
        try {
            for (boolean more = true; more && !closed && !health.isStopped(); ) {
                more = checkpoints.takeIfDue(recent.position().batch().firstCommit());
                if (more || recent.weight() > Checkpoints.STEP_WEIGHT) {
                    // Following the log is also how the recent writes are dropped.
                    catchUp.request();
                }
                more |= checkpoints.pruneStep();
            }
        } catch (SQLException failure) {
            report(failure);
        }
        // Commits ask for a run for as long as the recent writes are heavy, also while another runtime is at work.
        Interrupts.pause(closed ? Duration.ZERO : Database.RETRY_PAUSE);
    }

    /** NOTIFY takes a lock of the whole server until its transaction ends, so it is no part of a commit. */
    private void announce(long commit) {
        try {
            database.once(connection -> channel.publish(connection, COMMITS_TOPIC, Long.toString(commit)));
        } catch (SQLException failure) {
            System.getLogger(BackgroundWork.class.getName())
                    .log(System.Logger.Level.DEBUG, "the others will find the commit when they poll", failure);
        }
    }

    /** The chore logs the first failure of a series. */
    private void report(SQLException failure) {
        if (!closed) {
            throw database.failure(failure);
        }
    }
}
