package dev.coppice.metadata.internal;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaException;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.ReferenceHolder;
import dev.coppice.support.Deadline;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The objects of one statement. A cached lookup writes only to its holder, so lookups on many threads share nothing.
 *
 * <p>Invariant: a holder writes {@link #held} and then reads the object's availability; a change or an invalidation
 * writes the availability and then reads every holder's list. All four accesses are volatile, so at least one side sees
 * the other: either the holder backs off, or the change waits for it and the object is not disposed of.
 */
final class Holder implements LockHolder, ReferenceHolder {
    private final Cache cache;
    private final User user;
    private final String label;
    private final long id;
    private final int seat;
    private final boolean referenceOnly;

    /** Immutable lists, written only by the thread that uses the holder. */
    private volatile List<CachedObject> held = List.of();

    /** Written before {@link #held}, so whoever sees an object there sees the strategy under which it was taken. */
    private volatile SelectedStrategy strategy;

    /** Written by any thread, which then wakes the waiters under the cache's mutex. */
    private volatile boolean killed;

    private @Nullable BooleanSupplier yieldCondition;
    private boolean closed;

    Holder(Cache cache, User user, String label, boolean referenceOnly) {
        this.cache = cache;
        this.user = user;
        this.label = Objects.requireNonNull(label, "label");
        this.referenceOnly = referenceOnly;
        this.id = cache.nextHolderId();
        this.strategy = cache.strategy();
        this.seat = cache.holders().join(this);
    }

    @Override
    public long id() {
        return id;
    }

    @Override
    public MetaObject lookup(MetaName name) {
        return lookup(name, cache.timeout());
    }

    @Override
    public Optional<MetaObject> tryLookup(MetaName name) {
        try {
            return Optional.of(lookup(name, Duration.ZERO));
        } catch (ObjectInUseException wouldWait) {
            return Optional.empty();
        }
    }

    @Override
    public void yieldWhen(BooleanSupplier condition) {
        yieldCondition = Objects.requireNonNull(condition, "condition");
    }

    @Override
    public void add(MetaObject object) {
        cache.run(state -> {
            if (closed || state.isDisposed((CachedObject) object)) {
                throw new IllegalStateException(closed ? this + " is closed" : object + " has been disposed of");
            }
            take((CachedObject) object);
        });
    }

    @Override
    public boolean isCurrent() {
        return !killed
                && strategy == cache.strategy()
                && held.stream()
                        .map(CachedObject::availability)
                        .allMatch(each -> each == Availability.OPEN || each == Availability.CHANGING);
    }

    @Override
    public void release() {
        List<CachedObject> before = held;
        held = List.of();
        for (int i = 0; i < before.size(); i++) {
            if (before.get(i).availability() != Availability.OPEN) {
                cache.afterRelease();
                return;
            }
        }
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            release();
            cache.holders().leave(seat);
        }
    }

    void take(CachedObject object) {
        List<CachedObject> before = held;
        if (before.isEmpty()) {
            held = object.asList();
        } else if (!before.contains(object)) {
            held = Stream.concat(before.stream(), Stream.of(object)).toList();
        }
    }

    /** Says whether this is a holder that can be killed. */
    boolean kill() {
        killed = !referenceOnly;
        return killed;
    }

    User user() {
        return user;
    }

    String label() {
        return label;
    }

    boolean takesLocks() {
        return strategy.readersLock() && !referenceOnly && !killed;
    }

    boolean hasReadLock(MetaName name) {
        return held.stream().anyMatch(object -> object.closureNames().contains(name)) && takesLocks();
    }

    boolean follows(SelectedStrategy replaced) {
        return !held.isEmpty() && strategy == replaced && !referenceOnly && !killed;
    }

    /** What it holds, dependencies included. */
    Stream<CachedObject> objects() {
        return held.stream().flatMap(CachedObject::closure).distinct();
    }

    @Override
    public String toString() {
        return label + " (holder " + id + ")";
    }

    private CachedObject lookup(MetaName name, Duration timeout) {
        if (killed || closed) {
            throw killed ? new MetaException(this + " was killed") : new IllegalStateException(this + " is closed");
        }
        List<CachedObject> before = held;
        if (before.isEmpty() && strategy != cache.strategy()) {
            strategy = cache.strategy();
        }
        CachedObject object = cache.validObject(name);
        if (object != null) {
            take(object);
            Availability availability = object.availability();
            if (availability == Availability.OPEN || (availability == Availability.CHANGING && !takesLocks())) {
                return object;
            }
            held = before;
            cache.afterRelease();
        }
        return new Lookup(cache, this, new Request(user, true, Deadline.after(timeout), yieldCondition)).find(name);
    }
}
