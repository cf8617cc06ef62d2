package dev.coppice.store.internal.commit;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Group commit: lets concurrent commits share one trip to the storage. Whoever finds the queue idle leads: it commits for all who
 * have queued up, and hands the lead to one of those who came meanwhile.
 *
 * <p>Invariant: there is one leader exactly when {@link #newest} is not null. All a leader did happens before the next
 * one starts, so what only leaders touch needs no lock. Waits ignore interrupts, since a queued commit is going to be
 * decided and its caller must learn how.
 */
final class CommitQueue {
    /** Followers spin through turns shorter than this, which is about what parking and waking cost. */
    private static final long SPIN_NANOS = 30_000;

    /** Reading the clock costs, so only one turn in this many is timed. */
    private static final int TIME_EVERY = 8;

    private enum State {
        WAITING,
        LEADING,
        DONE
    }

    private static final class Ticket {
        final Thread thread = Thread.currentThread();
        final @Nullable CommitRequest request;
        final @Nullable Runnable task;

        @Nullable
        Ticket earlier;

        /** How many commits are queued, up to and with this one. Set before the ticket is queued, which publishes it. */
        int commits;

        // The waiter sets parked and then reads state, and the waker does the reverse. So one of the two sees the
        // other.
        volatile State state = State.WAITING;
        volatile boolean parked;

        Ticket(@Nullable CommitRequest request, @Nullable Runnable task) {
            this.request = request;
            this.task = task;
        }

        void wake(State next) {
            state = next;
            if (parked) {
                LockSupport.unpark(thread);
            }
        }
    }

    /** Marks the bottom of the stack of waiting tickets while a leader works. */
    private final Ticket busy = new Ticket(null, null);

    private final AtomicReference<@Nullable Ticket> newest = new AtomicReference<>();
    private final Consumer<List<CommitRequest>> committer;
    /** Only a hint to followers, on whether to spin. */
    private volatile boolean turnsAreShort = true;

    private int turns;
    private final Gathering gathering = new Gathering();

    /** The tickets that the leader is serving, newest first. */
    private Ticket served = busy;

    // These need no ordering: other threads read them only for statistics, and may see them late.
    private long timedTurns;
    private long timedNanos;

    /** The committer must record every failure in the requests, and not throw. */
    CommitQueue(Consumer<List<CommitRequest>> committer) {
        this.committer = committer;
    }

    void commit(CommitRequest request) {
        pass(new Ticket(request, null));
    }

    /** Has the task run by a leader, after the commits that are queued. It must not throw. */
    void runAsLeader(Runnable task) {
        pass(new Ticket(null, task));
    }

    /** Adds to the leader's batch the commits that have queued up since its turn began. Only the committer calls it. */
    void addLatecomers(List<CommitRequest> requests) {
        Ticket late = Objects.requireNonNull(newest.getAndSet(busy));
        if (late != busy) {
            List<CommitRequest> more;
            try {
                more = requestsOf(late);
            } finally {
                // Even if memory runs out, they must be woken.
                Ticket oldest = late;
                while (oldest.earlier != busy) {
                    oldest = Objects.requireNonNull(oldest.earlier);
                }
                oldest.earlier = served;
                served = late;
            }
            requests.addAll(more);
        }
    }

    private void pass(Ticket ticket) {
        Ticket earlier;
        do {
            earlier = newest.get();
            ticket.earlier = earlier;
            ticket.commits = (earlier == null ? 0 : earlier.commits) + (ticket.request == null ? 0 : 1);
        } while (!newest.compareAndSet(earlier, ticket));
        if (earlier == null || await(ticket) == State.LEADING) {
            lead(ticket.request != null);
        }
    }

    private void lead(boolean hasCommit) {
        boolean slow = !turnsAreShort && hasCommit;
        try {
            takeQueued(slow);
            boolean timed = ++turns % TIME_EVERY == 0;
            long start = timed || slow ? System.nanoTime() : 0;
            int commits = serve();
            long end = timed || slow ? System.nanoTime() : 0;
            if (timed) {
                noteTurn(end - start);
            }
            if (slow && end - start >= SPIN_NANOS) {
                gathering.afterTurn(commits + queuedCommits(), start, end);
            }
        } finally {
            Ticket batch = served;
            served = busy;
            // The successor first, so that the storage works while the others are woken.
            Ticket successor = newest.compareAndExchange(busy, null);
            if (successor != null && successor != busy) {
                successor.wake(State.LEADING);
            }
            for (Ticket ticket = batch; ticket != null && ticket != busy; ticket = ticket.earlier) {
                ticket.wake(State.DONE);
            }
        }
    }

    void addStatistics(Map<String, Long> statistics) {
        statistics.put("commit.samples", timedTurns);
        statistics.put("commit.samples.micros", timedNanos / 1000);
    }

    private void noteTurn(long nanos) {
        timedTurns++;
        timedNanos += nanos;
        if (turnsAreShort != (nanos < SPIN_NANOS)) {
            turnsAreShort = nanos < SPIN_NANOS;
        }
    }

    /** Takes the tickets whatever is thrown, since they must be woken and the lead handed on. */
    private void takeQueued(boolean gather) {
        try {
            if (gather) {
                gathering.await(this::queuedCommits, System::nanoTime);
            }
        } finally {
            served = Objects.requireNonNull(newest.getAndSet(busy));
        }
    }

    private int queuedCommits() {
        return Objects.requireNonNull(newest.get()).commits;
    }

    /** Returns the number of commits. */
    private int serve() {
        List<CommitRequest> requests = requestsOf(served);
        if (!requests.isEmpty()) {
            committer.accept(requests);
        }
        for (Ticket ticket = served; ticket != null; ticket = ticket.earlier) {
            if (ticket.task != null) {
                ticket.task.run();
            }
        }
        return requests.size();
    }

    /** In the order of their arrival. */
    private static List<CommitRequest> requestsOf(Ticket newest) {
        List<CommitRequest> requests = new ArrayList<>(2);
        for (Ticket ticket = newest; ticket != null; ticket = ticket.earlier) {
            if (ticket.request != null) {
                requests.add(ticket.request);
            }
        }
        Collections.reverse(requests);
        return requests;
    }

    private State await(Ticket ticket) {
        if (turnsAreShort) {
            long deadline = System.nanoTime() + SPIN_NANOS;
            for (int spin = 1; ticket.state == State.WAITING; spin++) {
                if (spin % 32 == 0 && System.nanoTime() - deadline > 0) {
                    break;
                }
                Thread.onSpinWait();
            }
        }
        boolean interrupted = false;
        while (ticket.state == State.WAITING) {

            ticket.parked = true;
            if (ticket.state == State.WAITING) {
                LockSupport.park(this);
                interrupted |= Thread.interrupted();
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return ticket.state;
    }
}
