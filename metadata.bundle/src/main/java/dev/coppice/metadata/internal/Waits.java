package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaException;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.support.Deadline;
import dev.coppice.support.SettingValues;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Every wait for a lock in the registry. All of it runs under the mutex of the {@link Cache}. */
final class Waits {
    /** Another process's claim on an object lapses with no signal, so waiters look again this often. */
    private static final long RECHECK_NANOS = 100_000_000;

    /** Somebody who is in the way. The user is null for one that will not wait in this registry. */
    record Obstacle(@Nullable User user, String description) {}

    private record Wait(User user, Supplier<List<Obstacle>> obstacles) {}

    private final Condition changed;
    private final Map<Thread, Wait> waiting = new HashMap<>();

    Waits(Condition changed) {
        this.changed = changed;
    }

    void wakeAll() {
        changed.signalAll();
    }

    /** Returns when nobody is in the way, or throws. */
    void untilClear(User user, MetaName name, Deadline deadline, Supplier<List<Obstacle>> obstacles) {
        waiting.put(Thread.currentThread(), new Wait(user, obstacles));
        try {
            for (List<Obstacle> found = obstacles.get(); !found.isEmpty(); found = obstacles.get()) {
                String who = "object in use: " + name + " is held by "
                        + found.stream().map(Obstacle::description).collect(Collectors.joining(", "));
                if (found.stream().anyMatch(obstacle -> obstacle.user == user)) {
                    throw new ObjectInUseException(who + ", of this same " + user.label + "; close or end that first");
                }
                if (leadsTo(found, user, new HashSet<>())) {
                    throw new ObjectInUseException(who + ", which waits for this " + user.label + " in turn: deadlock");
                }
                if (deadline.hasPassed()) {
                    throw new ObjectInUseException(
                            who + "; timed out after " + SettingValues.formatDuration(deadline.timeout()));
                }
                boolean unused =
                        changed.await(Math.min(RECHECK_NANOS, deadline.left().toNanos()), TimeUnit.NANOSECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new MetaException("interrupted while waiting for " + name);
        } finally {
            waiting.remove(Thread.currentThread());
        }
    }

    private boolean leadsTo(List<Obstacle> obstacles, User target, Set<User> seen) {
        return obstacles.stream()
                .map(Obstacle::user)
                .filter(Objects::nonNull)
                .anyMatch(user -> user == target
                        || (seen.add(user)
                                && waiting.values().stream()
                                        .anyMatch(wait ->
                                                wait.user == user && leadsTo(wait.obstacles.get(), target, seen))));
    }
}
