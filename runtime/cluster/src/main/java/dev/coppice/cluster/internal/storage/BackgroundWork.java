package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Channel;
import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Interrupts;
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
    private final Log log;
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
    private final Poller poller;

    /** Only the heartbeat's thread uses it. */
    private Deadline nextBeat = Deadline.after(Duration.ZERO);

    /** Set before the pool is closed, so that a job which fails for that reason sees it. */
    private volatile boolean closed;

    BackgroundWork(
            Database database,
            Log log,
            Channel channel,
            RecentWrites recent,
            Checkpoints checkpoints,
            Turns turns,
            CatchUpRequests catchUp,
            StorageHealth health) {
        this.database = database;
        this.log = log;
        this.channel = channel;
        this.recent = recent;
        this.checkpoints = checkpoints;
        this.turns = turns;
        this.catchUp = catchUp;
        this.health = health;
        this.announcer = new Announcer(this::announce, System::nanoTime);
        this.poller = new Poller(catchUp::request);
        Duration quarterLease = database.settings().lease().dividedBy(4);
        this.beat = quarterLease.compareTo(LONGEST_BEAT) < 0 ? quarterLease : LONGEST_BEAT;
        this.heartbeat = new Chore("coppice-cluster-heartbeat", Turns.LAPSE.dividedBy(4), this::beat);
        this.maintenance = new Chore("coppice-cluster-checkpoints", beat, this::maintain);
    }

    void start() {
        channel.subscribe(COMMITS_TOPIC, (sender, text) -> {
            String[] commitAndSpan = text.split(" ", 2);
            catchUp.onAnnouncement(Long.parseLong(commitAndSpan[0]));
            poller.pollFor(Duration.ofMillis(Long.parseLong(commitAndSpan[1])));
        });
        heartbeat.start();
        maintenance.start();
        announcer.start();
        poller.start();
        // A span may have been announced before this runtime listened.
        poller.pollFor(Announcer.LONGEST_SPAN);
    }

    /** Does not block. */
    void afterOwnCommit() {
        announcer.afterOwnCommit();
        poller.afterOwnCommit();
        if (recent.weight() > Checkpoints.RECENT_WEIGHT) {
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
        poller.close();
        try (Connection connection = database.openSession()) {
            checkpoints.setLease(connection, recent.lastCommit(), Duration.ZERO);
            publishLastCommit(connection, Duration.ZERO);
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
            // Lets health recover while nobody commits.
            if (health.commitsFail() && database.once(log::isDurable)) {
                health.setCommitsFail(false);
            }
            health.setHeartbeatFails(false);
        } catch (SQLException failure) {
            health.setHeartbeatFails(true);
            report(failure);
        }
    }

    private void maintain() {
        try {
            for (boolean more = true; more && !closed && !health.isStopped(); ) {
                more = checkpoints.takeIfDue(recent.position().batch().firstCommit(), recent.weight());
                if (more || recent.weight() > Checkpoints.RECENT_WEIGHT) {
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
    private void announce(Duration span) {
        try {
            database.once(connection -> publishLastCommit(connection, span));
        } catch (SQLException failure) {
            System.getLogger(BackgroundWork.class.getName())
                    .log(System.Logger.Level.DEBUG, "the others will find the commit when they poll", failure);
        }
    }

    private boolean publishLastCommit(Connection connection, Duration span) throws SQLException {
        return channel.publish(connection, COMMITS_TOPIC, recent.lastCommit() + " " + span.toMillis());
    }

    /** The chore logs the first failure of a series. */
    private void report(SQLException failure) {
        if (!closed) {
            throw database.failure(failure);
        }
    }
}
