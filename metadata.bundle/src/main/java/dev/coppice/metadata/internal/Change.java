package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.support.Deadline;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The write locks of one transaction. A lock holds new readers back before it waits for the present ones, so that a
 * stream of readers cannot starve it.
 *
 * <p>The thread that uses the change writes {@link #steps} and {@link #prepared} under the cache's mutex, and other
 * threads read them under it.
 */
final class Change implements MetaChange {
    private record Step(MetaName name, boolean drop) {}

    private final Cache cache;
    private final User user;
    private final String label;
    private final long id;
    private final List<Step> steps = new ArrayList<>();

    /** The names from which other processes are excluded, with the locks that did it. */
    private final Map<MetaName, SharedMetaLocks> excluded = new HashMap<>();

    private @Nullable BooleanSupplier yieldCondition;
    private boolean prepared;

    Change(Cache cache, User user, String label) {
        this.cache = cache;
        this.user = user;
        this.label = Objects.requireNonNull(label, "label");
        this.id = cache.nextHolderId();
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
    public void yieldWhen(BooleanSupplier condition) {
        yieldCondition = Objects.requireNonNull(condition, "condition");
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
        // A commit does not yield: it is about to release what the others wait for.
        Request request = new Request(user, false, Deadline.after(cache.timeout()), null);
        names().forEach(name -> excludeOtherProcesses(name, request));
        cache.run(state -> {
            prepared = true;
            state.updateAvailability();
        });
    }

    @Override
    public void commit() {
        release(0, true);
    }

    /** After {@link #prepare}, the caller's commit may have succeeded although it reported a failure, so this invalidates. */
    @Override
    public void close() {
        if (prepared) {
            cache.run(state -> {
                steps.replaceAll(step -> new Step(step.name, false));
                state.updateAvailability();
            });
        }
        release(0, prepared);
    }

    long id() {
        return id;
    }

    User user() {
        return user;
    }

    String label() {
        return label;
    }

    boolean isPrepared() {
        return prepared;
    }

    List<MetaName> names() {
        return steps.stream().map(Step::name).distinct().toList();
    }

    /** Says whether the last lock of the name was taken to drop it. */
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
        Request request = new Request(user, false, Deadline.after(cache.timeout()), yieldCondition);
        int before = savepoint();
        try {
            cache.run(state -> acquireLocally(state, step, request));
            // Under a strategy whose readers take no lock, other processes keep reading until the commit is prepared.
            if (cache.strategy().readersLock()) {
                excludeOtherProcesses(step.name, request);
            }
        } catch (RuntimeException | Error failure) {
            rollback(before);
            throw failure;
        }
    }

    private void acquireLocally(CacheState state, Step step, Request request) {
        MetaName name = step.name;
        state.waits().untilUnblocked(request, name, () -> {
            Change other = state.writeLocks().ownerOf(name);
            return other == null || other == this ? List.of() : List.of(Blocker.writer(other, other.toString()));
        });
        state.writeLocks().grant(name, this);
        steps.add(step);
        state.updateAvailability();
        state.waits()
                .untilUnblocked(
                        request,
                        name,
                        () -> state.readersOf(name).map(Blocker::reader).toList());
    }

    private void excludeOtherProcesses(MetaName name, Request request) {
        SharedMetaLocks shared = cache.sharedLocks();
        if (shared != null && !excluded.containsKey(name)) {
            shared.exclude(name, request.deadline().left(), request::mustYield);
            excluded.put(name, shared);
        }
    }

    /** Releases the locks that only the steps from {@code keep} on have taken. */
    private void release(int keep, boolean invalidate) {
        Set<MetaName> released = new HashSet<>(names());
        steps.subList(0, keep).forEach(step -> released.remove(step.name));
        // Before the local locks go. Afterwards, this could undo the exclusion that the next change has made.
        released.stream()
                .filter(excluded::containsKey)
                .forEach(name -> Objects.requireNonNull(excluded.remove(name)).readmit(name));
        cache.run(state -> {
            if (invalidate) {
                state.invalidate(released::contains);
            }
            steps.subList(keep, steps.size()).clear();
            state.writeLocks().release(released);
            prepared &= keep > 0;
            state.updateAvailability();
        });
    }
}
