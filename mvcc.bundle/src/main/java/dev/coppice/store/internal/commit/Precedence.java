package dev.coppice.store.internal.commit;

import dev.coppice.store.Store;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Lets a transaction that keeps losing conflicts finish, by holding back the commits that would invalidate its reads.
 * Commits elsewhere in the tree go on.
 *
 * <p>Those that are held back wait for a lock that the claimant holds, with the claim as its key. If the claimant then needs
 * a lock of theirs, the lock manager sees the cycle, and they give way for their lower priority. An older claim goes before
 * a younger one, so the oldest always gets through. A claim lapses after a time, so that a claimant that blocks does not
 * stop the others for good.
 */
public final class Precedence {

    /** The claim of one attempt at a transaction. */
    public static final class Claim {
        private final Thread thread = Thread.currentThread();
        private final Lifecycle claimant;
        private final long seniority;
        private final ReadSet protectedPaths;

        /** Set before the claim is added to the list, which publishes it. */
        private long deadlineNanos;

        /** Set by a leader while the claimant's thread waits in the commit queue, whose hand-over orders the two. */
        private boolean bypassedByOwnThread;

        /**
         * @param seniority from {@link #nextSeniority}, and the same for all attempts at one piece of work
         * @param protectedPaths must not be changed afterwards
         */
        public Claim(Lifecycle claimant, long seniority, ReadSet protectedPaths) {
            this.claimant = claimant;
            this.seniority = seniority;
            this.protectedPaths = protectedPaths;
        }

        public Duration timeLeft() {
            return Duration.ofNanos(deadlineNanos - System.nanoTime());
        }

        /** Says whether the work itself committed another transaction that changed its reads, so that it may never win. */
        public boolean wasBypassedByOwnThread() {
            return bypassedByOwnThread;
        }

        @Override
        public String toString() {
            return "the precedence of " + claimant;
        }
    }

    private final List<Claim> claims = new CopyOnWriteArrayList<>();
    private final AtomicLong lastSeniority = new AtomicLong();

    /** Lower numbers go first. */
    public long nextSeniority() {
        return lastSeniority.incrementAndGet();
    }

    /** Holds back commits of later batches for up to that long. The claimant must hold the claim's lock. */
    void enforce(Claim claim, Duration duration) {
        claim.deadlineNanos = System.nanoTime() + duration.toNanos();
        claims.add(claim);
    }

    void release(Claim claim) {
        claims.remove(claim);
    }

    /** Returns a claim that the request has to wait for, if there is one. */
    @Nullable
    Claim findAgainst(CommitRequest request) {
        if (claims.isEmpty()) {
            return null;
        }
        long ownSeniority = claims.stream()
                .filter(claim -> claim.claimant == request.life())
                .mapToLong(claim -> claim.seniority)
                .findAny()
                .orElse(Long.MAX_VALUE);
        for (Claim claim : claims) {
            if (claim.seniority < ownSeniority && !request.hasYieldedTo(claim) && threatens(request, claim)) {
                if (claim.thread != request.thread()) {
                    return claim;
                }
                // Drawing from a sequence commits a hidden node, which is no sign that the work spoils itself.
                claim.bypassedByOwnThread |= request.footprint().writes().stream()
                        .anyMatch(copy -> !copy.path().startsWith(Store.HIDDEN));
            }
        }
        return null;
    }

    private static boolean threatens(CommitRequest request, Claim claim) {
        return request.footprint().writes().stream()
                .anyMatch(copy ->
                        copy.kind() != WorkingCopy.Kind.PRESENT_ANCESTOR && claim.protectedPaths.covers(copy.path()));
    }
}
