package dev.coppice.metadata.internal;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaException;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.ReferenceHolder;
import dev.coppice.metadata.internal.Compiled.Gate;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * The objects of one statement. A cached lookup writes only to this object, so lookups on many threads share nothing.
 *
 * <p>Invariant: a holder lists an object and then reads its gate; a change or an invalidation sets the gate and then
 * reads all holders. So either the holder backs off, or it is seen, and then waited for or kept from disposal.
 */
final class Holder implements LockHolder, ReferenceHolder {
    private static final Compiled[] NOTHING = {};

    final User user;
    final String label;

    private final Cache cache;
    private final long id;
    private final int seat;
    private final boolean referenceOnly;
    private volatile Compiled[] held = NOTHING;
    private volatile Policy policy;
    private volatile boolean killed;
    private boolean closed;

    Holder(Cache cache, User user, String label, boolean referenceOnly) {
        this.cache = cache;
        this.user = user;
        this.label = Objects.requireNonNull(label, "label");
        this.referenceOnly = referenceOnly;
        this.id = cache.holderIds.incrementAndGet();
        this.policy = cache.policy;
        this.seat = cache.holders.join(this);
    }

    @Override
    public long id() {
        return id;
    }

    @Override
    public MetaObject lookup(MetaName name) {
        if (killed || closed) {
            throw killed ? new MetaException(this + " was killed") : new IllegalStateException(this + " is closed");
        }
        Compiled[] before = held;
        if (before.length == 0 && policy != cache.policy) {
            policy = cache.policy;
        }
        Compiled object = cache.valid.get(name);
        if (object != null) {
            take(object);
            Gate gate = object.gate;
            if (gate == Gate.OPEN || (gate == Gate.WANTED && !policy.readersLock)) {
                return object;
            }
            held = before;
            cache.afterRelease();
        }
        return new Lookup(cache, this).find(name);
    }

    @Override
    public void add(MetaObject object) {
        cache.locked(() -> {
            if (closed || cache.isForgotten((Compiled) object)) {
                throw new IllegalStateException(closed ? this + " is closed" : object + " has been disposed of");
            }
            take((Compiled) object);
        });
    }

    @Override
    public boolean isCurrent() {
        return !killed
                && policy == cache.policy
                && Arrays.stream(held).allMatch(object -> object.gate != Gate.INVALID && object.gate != Gate.SHUT);
    }

    @Override
    public void release() {
        Compiled[] before = held;
        if (before.length > 0) {
            held = NOTHING;
            for (Compiled object : before) {
                if (object.gate != Gate.OPEN) {
                    cache.afterRelease();
                    return;
                }
            }
        }
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            release();
            cache.holders.leave(seat);
        }
    }

    void take(Compiled object) {
        Compiled[] before = held;
        if (before.length == 0) {
            held = object.alone;
        } else if (!Arrays.asList(before).contains(object)) {
            Compiled[] more = Arrays.copyOf(before, before.length + 1);
            more[before.length] = object;
            held = more;
        }
    }

    boolean kill() {
        killed = !referenceOnly;
        return killed;
    }

    boolean takesLocks() {
        return policy.readersLock && !referenceOnly && !killed;
    }

    boolean locks(MetaName name) {
        return takesLocks() && Arrays.stream(held).anyMatch(object -> object.closure.containsKey(name));
    }

    boolean keepsTo(Policy old) {
        return held.length > 0 && policy == old && !referenceOnly && !killed;
    }

    Stream<Compiled> objects() {
        return Arrays.stream(held)
                .flatMap(object -> object.closure.values().stream())
                .distinct();
    }

    @Override
    public String toString() {
        return label + " (holder " + id + ")";
    }
}
