package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.metadata.internal.Waits.Obstacle;
import dev.coppice.support.Deadline;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The write locks of one transaction. A lock shuts the gates before it waits for readers, so new ones cannot starve it. */
final class Change implements MetaChange {
    private record Step(MetaName name, boolean drop) {}

    final User user;
    final long id;
    final String label;

    /** The cache's mutex guards this and {@link #steps}. */
    boolean prepared;

    private final Cache cache;
    private final List<Step> steps = new ArrayList<>();
    private final Map<MetaName, SharedMetaLocks> excluded = new HashMap<>();

    Change(Cache cache, User user, String label) {
        this.cache = cache;
        this.user = user;
        this.label = Objects.requireNonNull(label, "label");
        this.id = cache.holderIds.incrementAndGet();
    }

    @Override
    public void lock(MetaName name) {
        acquire(new Step(name, false));
    }

    @Override
    public void lockToDrop(MetaName name) {
        acquire(new Step(name, true));
    }

    @Override
    public int savepoint() {
        return steps.size();
    }

    @Override
    public void rollback(int savepoint) {
        release(Objects.checkIndex(savepoint, steps.size() + 1), false);
    }

    @Override
    public void prepare() {
        Deadline deadline = Deadline.after(cache.timeout);
        names().forEach(name -> excludeOtherProcesses(name, deadline));
        cache.locked(() -> {
            prepared = true;
            cache.regate();
        });
    }

    @Override
    public void commit() {
        release(0, true);
    }

    /** A prepared change that is closed may have been stored all the same, if its outcome was lost. */
    @Override
    public void close() {
        cache.locked(() -> {
            if (prepared) {
                steps.replaceAll(step -> new Step(step.name, false));
                cache.regate();
            }
        });
        release(0, prepared);
    }

    List<MetaName> names() {
        return steps.stream().map(Step::name).distinct().toList();
    }

    boolean drops(MetaName name) {
        return steps.stream()
                .filter(step -> step.name.equals(name))
                .reduce((earlier, later) -> later)
                .filter(Step::drop)
                .isPresent();
    }

    @Override
    public String toString() {
        return label + " (change " + id + ")";
    }

    private void acquire(Step step) {
        Deadline deadline = Deadline.after(cache.timeout);
        int before = savepoint();
        try {
            cache.locked(() -> acquireHere(step, deadline));
            // Where readers take no lock, they are not kept waiting in other processes either.
            if (cache.policy.readersLock) {
                excludeOtherProcesses(step.name, deadline);
            }
        } catch (RuntimeException | Error failure) {
            rollback(before);
            throw failure;
        }
    }

    private void acquireHere(Step step, Deadline deadline) {
        MetaName name = step.name;
        cache.waits.untilClear(user, name, deadline, () -> {
            Change other = cache.writers.get(name);
            return other == null || other == this ? List.of() : List.of(new Obstacle(other.user, other.toString()));
        });
        cache.writers.put(name, this);
        steps.add(step);
        cache.regate();
        cache.waits.untilClear(
                user,
                name,
                deadline,
                () -> cache.readersOf(name)
                        .map(reader -> new Obstacle(reader.user, reader.toString()))
                        .toList());
    }

    private void excludeOtherProcesses(MetaName name, Deadline deadline) {
        SharedMetaLocks shared = cache.sharedLocks;
        if (shared != null && !excluded.containsKey(name)) {
            shared.exclude(name, deadline.left());
            excluded.put(name, shared);
        }
    }

    private void release(int keep, boolean changed) {
        Set<MetaName> released = new HashSet<>(names());
        List<Step> kept = steps.subList(0, keep);
        kept.forEach(step -> released.remove(step.name));
        // While the names are still this change's own, so that the next one cannot be readmitted by mistake.
        released.stream()
                .filter(excluded::containsKey)
                .forEach(name -> Objects.requireNonNull(excluded.remove(name)).readmit(name));
        cache.locked(() -> {
            if (changed) {
                cache.invalidate(released::contains);
            }
            steps.subList(keep, steps.size()).clear();
            cache.writers.keySet().removeAll(released);
            prepared &= keep > 0;
            cache.regate();
        });
    }
}
