package dev.coppice.cycle.internal;

import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.CycleLock;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The cycle locks that one thread holds, in all domains. Only that thread touches it. */
final class ThreadLocks {
    /**
     * Finds each thread's locks. A thread that holds none refers to them weakly, through JDK types, so that it does
     * not keep this bundle's class loader alive.
     */
    static final class Finder {
        private static final int WEAK = 0;
        private static final int STRONG = 1;

        @SuppressWarnings("ThreadLocalUsage") // Each manager has its own, and there is no static state.
        private final ThreadLocal<@Nullable Object[]> anchors = ThreadLocal.withInitial(() -> new Object[2]);

        ThreadLocks current() {
            @Nullable Object[] anchor = anchors.get();
            if (anchor[WEAK] instanceof WeakReference<?> weak && weak.get() instanceof ThreadLocks known) {
                return known;
            }
            ThreadLocks fresh = new ThreadLocks(anchor);
            anchor[WEAK] = new WeakReference<>(fresh);
            return fresh;
        }
    }

    /** This thread's lock of one domain, however often it is nested. At depth 0 it is free, and is reused for any domain. */
    private final class Hold implements CycleLock {
        @Nullable
        Domain domain;

        @Nullable
        Cycle cycle;

        int ticket;
        int depth;
        boolean suspended;

        void enter(Domain wanted) {
            while (true) {
                Cycle seen = wanted.cycle();
                ticket = seen.enter();
                // A swap sets the new cycle and then marks the old one, and might have missed this reader.
                if (wanted.isCurrent(seen)) {
                    // Usually unchanged, and skipping the store saves the garbage collector's write barrier.
                    if (cycle != seen) {
                        cycle = seen;
                    }
                    return;
                }
                seen.leave(ticket);
            }
        }

        void leave() {
            Objects.requireNonNull(cycle).leave(ticket);
        }

        @Override
        public void suspend(Runnable wait) {
            checkHeld();
            suspendAll(wait);
        }

        @Override
        public void close() {
            checkHeld();
            if (--depth == 0) {
                leave();
                released();
            }
        }

        private void checkHeld() {
            if (depth == 0 || suspended || thread != Thread.currentThread()) {
                throw new IllegalStateException("this thread does not hold the cycle lock");
            }
        }
    }

    private final Thread thread = Thread.currentThread();
    private final @Nullable Object[] anchor;
    private final List<Domain> deferredPumps = new ArrayList<>();
    private Hold[] holds = {};

    /** The holds that are in use and not suspended. */
    private int active;

    // How deep this thread is in calls of suspend, and in clean-ups.
    private int suspensions;
    private int cleanUps;

    private ThreadLocks(@Nullable Object[] anchor) {
        this.anchor = anchor;
    }

    CycleLock lock(Domain domain) {
        Hold hold = active == 0 ? null : find(domain);
        if (hold == null) {
            hold = freeHold();
            hold.enter(domain);
            if (domain.isClosed()) {
                hold.leave();
                throw domain.closedError();
            }
            if (hold.domain != domain) {
                hold.domain = domain;
            }
            active++;
            anchor[Finder.STRONG] = this;
        }
        hold.depth++;
        return hold;
    }

    boolean holds(Domain domain) {
        return find(domain) != null;
    }

    /** False inside a lock or a clean-up, where waiting for readers could deadlock, even across domains. */
    boolean mayWait() {
        return active == 0 && cleanUps == 0;
    }

    /** Puts a pump off until the thread has left its last lock. */
    void pumpLater(Domain domain) {
        if (cleanUps == 0 && !deferredPumps.contains(domain)) {
            deferredPumps.add(domain);
        }
    }

    void runCleanUps(Runnable work) {
        cleanUps++;
        try {
            work.run();
        } finally {
            cleanUps--;
        }
    }

    private void released() {
        if (--active > 0) {
            return;
        }
        if (suspensions == 0) {
            anchor[Finder.STRONG] = null;
        }
        while (!deferredPumps.isEmpty() && cleanUps == 0) {
            deferredPumps.remove(deferredPumps.size() - 1).pumpAsWriter();
        }
    }

    private void suspendAll(Runnable wait) {
        List<Hold> held = Arrays.stream(holds)
                .filter(hold -> hold.depth > 0 && !hold.suspended)
                .toList();
        for (Hold hold : held) {
            hold.suspended = true;
            hold.leave();
        }
        active = 0;
        suspensions++;
        try {
            wait.run();
        } finally {
            suspensions--;
            for (Hold hold : held) {
                hold.enter(Objects.requireNonNull(hold.domain));
                hold.suspended = false;
                active++;
            }
        }
    }

    private @Nullable Hold find(Domain domain) {
        for (Hold hold : holds) {
            if (hold.depth > 0 && hold.domain == domain && !hold.suspended) {
                return hold;
            }
        }
        return null;
    }

    private Hold freeHold() {
        for (Hold hold : holds) {
            if (hold.depth == 0) {
                return hold;
            }
        }
        holds = Arrays.copyOf(holds, holds.length + 1);
        holds[holds.length - 1] = new Hold();
        return holds[holds.length - 1];
    }
}
