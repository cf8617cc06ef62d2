package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaException;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.support.SettingValues;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Every wait in the registry, and the detection of deadlocks among them. Part of the {@link CacheState}. */
final class Waits {
    /** Another process's notice expires with no signal, so waiters check again this often. */
    private static final long RECHECK_NANOS = 100_000_000;

    /** Nor does a yield condition signal, and others are stalled for as long as it goes unnoticed. */
    private static final long YIELD_RECHECK_NANOS = 2_000_000;

    private record Wait(User user, Supplier<List<Blocker>> blockers) {}

    private final Condition changed;
    private final Map<Thread, Wait> waiting = new HashMap<>();

    Waits(Condition changed) {
        this.changed = changed;
    }

    void wakeAll() {
        changed.signalAll();
    }

    /** Returns when there are no blockers. The mutex is released while it waits. */
    void untilUnblocked(Request request, MetaName name, Supplier<List<Blocker>> blockers) {
        waiting.put(Thread.currentThread(), new Wait(request.user(), blockers));
        try {
            long recheck = request.yieldCondition() == null ? RECHECK_NANOS : YIELD_RECHECK_NANOS;
            for (List<Blocker> found = blockers.get(); !found.isEmpty(); found = blockers.get()) {
                checkMayWait(request, name, found);
                long nanos = Math.min(recheck, request.deadline().left().toNanos());
                boolean unused = changed.await(nanos, TimeUnit.NANOSECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new MetaException("interrupted while waiting for " + name);
        } finally {
            waiting.remove(Thread.currentThread());
        }
    }

    private void checkMayWait(Request request, MetaName name, List<Blocker> blockers) {
        User user = request.user();
        if (blockers.stream().anyMatch(blocker -> blocker.user() == user)) {
            throw inUse(name, blockers, ", of this same " + user + "; close or end that first", false);
        }
        Optional<Blocker> own = findCycle(blockers, user, new HashSet<>());
        if (own.isPresent()) {
            // A statement outlives its user's change. So a change that is blocked through that statement
            // would be blocked again.
            boolean retryable = request.isLookup() || own.get().isChange();
            throw inUse(name, blockers, ", which waits for this " + user + " in turn: deadlock", retryable);
        }
        if (request.deadline().hasPassed()) {
            String timeout = SettingValues.formatDuration(request.deadline().timeout());
            throw inUse(name, blockers, "; timed out after " + timeout, false);
        }
        if (request.mustYield()) {
            throw inUse(name, blockers, "; stopped waiting, since others wait for this " + user, true);
        }
    }

    /** Follows the waits from these blockers on, and returns the target's own blocker if they lead to one. */
    private Optional<Blocker> findCycle(List<Blocker> blockers, User target, Set<User> seen) {
        for (Blocker blocker : blockers) {
            User user = blocker.user();
            if (user == target) {
                return Optional.of(blocker);
            }
            if (user != null && seen.add(user)) {
                List<Blocker> next = waiting.values().stream()
                        .filter(wait -> wait.user() == user)
                        .flatMap(wait -> wait.blockers().get().stream())
                        .toList();
                Optional<Blocker> own = findCycle(next, target, seen);
                if (own.isPresent()) {
                    return own;
                }
            }
        }
        return Optional.empty();
    }

    private static ObjectInUseException inUse(MetaName name, List<Blocker> blockers, String why, boolean retryable) {
        String holders = blockers.stream().map(Blocker::description).collect(Collectors.joining(", "));
        return new ObjectInUseException("object in use: " + name + " is held by " + holders + why, retryable);
    }
}
