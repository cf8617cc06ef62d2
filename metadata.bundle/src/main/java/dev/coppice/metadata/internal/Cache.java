package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.metadata.internal.Compiled.Gate;
import dev.coppice.support.Deadline;
import dev.coppice.support.Roster;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The objects, and who holds, loads or changes them.
 *
 * <p>Invariant 1: everything in the closure of a valid object is valid. So a holder lists only the object that it asked
 * for, and an invalid object has no interest but that of holders and loads. Cycles need no counting.
 *
 * <p>Invariant 2: a value is disposed of by whoever takes it out of {@link #invalid}, which happens once.
 */
final class Cache {
    /** Another process repeats its notice well within this, for as long as it wants the object. */
    private static final Duration NOTICE_LIFE = Duration.ofMillis(500);

    final Map<MetaName, Compiled> valid = new ConcurrentHashMap<>();
    final Roster<Holder> holders = new Roster<>("metadata holders");
    final AtomicLong holderIds = new AtomicLong();
    final AtomicLong objectIds = new AtomicLong();
    final List<MetaLoader<?>> loaders = new CopyOnWriteArrayList<>();
    volatile Policy policy;
    volatile Duration timeout = Duration.ofSeconds(10);
    volatile @Nullable SharedMetaLocks sharedLocks;

    /** Guards the fields below, and writes to {@link #valid} and to gates. No loader runs under it. */
    private final ReentrantLock mutex = new ReentrantLock();

    final Waits waits = new Waits(mutex.newCondition());
    final Map<MetaName, Change> writers = new HashMap<>();
    final Map<MetaName, Load> loading = new HashMap<>();

    private final Map<MetaName, Deadline> wantedElsewhere = new HashMap<>();
    private final Map<String, Set<Compiled>> oldestFirstByKind = new HashMap<>();
    private final Set<Compiled> invalid = new LinkedHashSet<>();
    private long loads;
    private long disposals;

    Cache(Policy policy) {
        this.policy = policy;
    }

    /** Runs a step under the mutex, and then disposes of what nobody is interested in. */
    <T> T locked(Supplier<T> step) {
        List<Compiled> unwanted = List.of();
        mutex.lock();
        try {
            try {
                return step.get();
            } finally {
                unwanted = mutex.getHoldCount() == 1 ? sweep() : List.of();
            }
        } finally {
            mutex.unlock();
            unwanted.forEach(Compiled::dispose);
        }
    }

    void locked(Runnable step) {
        locked(() -> {
            step.run();
            return true;
        });
    }

    /** Called when a holder has let go of something that a change or the sweep may be waiting for. */
    void afterRelease() {
        locked(waits::wakeAll);
    }

    void install(Collection<Compiled> objects) {
        for (Compiled object : objects) {
            object.gate = gateOf(object);
            valid.put(object.name, object);
            oldestFirstByKind
                    .computeIfAbsent(object.name.kind(), kind -> new LinkedHashSet<>())
                    .add(object);
            loads++;
        }
    }

    void trim(MetaLoader<?> loader) {
        Set<Compiled> objects = oldestFirstByKind.getOrDefault(loader.kind(), Set.of());
        while (objects.size() > Math.max(1, loader.capacity())) {
            invalidate(objects.iterator().next().name::equals);
        }
    }

    /** Hands objects that were never cached to the sweep. */
    void discard(Collection<Compiled> objects) {
        for (Compiled object : objects) {
            object.gate = Gate.INVALID;
            if (!object.isDisposed()) {
                invalid.add(object);
                loads++;
            }
        }
    }

    /** Invalidates the objects of those names, their dependents, and the loads that may have read the old definitions. */
    void invalidate(Predicate<MetaName> changed) {
        for (Compiled object : List.copyOf(valid.values())) {
            if (object.closure.keySet().stream().anyMatch(changed)) {
                object.gate = Gate.INVALID;
                valid.remove(object.name);
                Objects.requireNonNull(oldestFirstByKind.get(object.name.kind()))
                        .remove(object);
                invalid.add(object);
            }
        }
        loading.forEach((name, load) -> load.stale |= changed.test(name));
        waits.wakeAll();
    }

    /** Brings the gates into line with the writers. */
    void regate() {
        wantedElsewhere.values().removeIf(Deadline::hasPassed);
        for (Compiled object : valid.values()) {
            object.gate = gateOf(object);
            Change writer = writers.get(object.name);
            object.dropping = writer != null && writer.drops(object.name);
        }
        waits.wakeAll();
    }

    /** Says whether another process wants the object, and forgets the notices that have lapsed. */
    boolean isWantedElsewhere(MetaName name) {
        if (wantedElsewhere.values().stream().anyMatch(Deadline::hasPassed)) {
            regate();
        }
        return wantedElsewhere.containsKey(name);
    }

    List<String> onBlockingNotice(MetaName name) {
        return locked(() -> {
            // The gate first, as for any writer. It also keeps a stream of readers from starving that one.
            wantedElsewhere.put(name, Deadline.after(NOTICE_LIFE));
            regate();
            List<String> inTheWay = readersOf(name).map(Holder::toString).toList();
            if (inTheWay.isEmpty()) {
                invalidate(name::equals);
                wantedElsewhere.remove(name);
            }
            return inTheWay;
        });
    }

    Stream<Holder> readersOf(MetaName name) {
        return holders.members().stream().filter(holder -> holder.locks(name));
    }

    boolean isForgotten(Compiled object) {
        return !object.isValid() && !invalid.contains(object);
    }

    int interestIn(Compiled object) {
        return locked(() -> (int) (valid.values().stream()
                        .filter(other -> other != object && other.uses.contains(object))
                        .count()
                + holders.members().stream()
                        .filter(holder -> holder.objects().anyMatch(object::equals))
                        .count()));
    }

    List<MetaObject> objects() {
        return locked(() -> Stream.<MetaObject>concat(valid.values().stream(), invalid.stream())
                .sorted(Comparator.comparingLong(MetaObject::id))
                .toList());
    }

    Map<String, Long> statistics() {
        return locked(() -> Collections.unmodifiableMap(new TreeMap<>(Map.of(
                "objects",
                (long) valid.size(),
                "invalid",
                (long) invalid.size(),
                "loads",
                loads,
                "disposals",
                disposals))));
    }

    private Gate gateOf(Compiled object) {
        Gate gate = Gate.OPEN;
        for (MetaName name : object.closure.keySet()) {
            Change writer = writers.get(name);
            if (writer != null && writer.prepared) {
                return Gate.SHUT;
            }
            gate = writer != null || wantedElsewhere.containsKey(name) ? Gate.WANTED : gate;
        }
        return gate;
    }

    private List<Compiled> sweep() {
        if (invalid.isEmpty()) {
            return List.of();
        }
        Set<Compiled> wanted = Stream.concat(
                        holders.members().stream().flatMap(Holder::objects),
                        loading.values().stream().flatMap(Load::borrowed))
                .collect(Collectors.toSet());
        List<Compiled> unwanted =
                invalid.stream().filter(object -> !wanted.contains(object)).toList();
        unwanted.forEach(invalid::remove);
        disposals += unwanted.size();
        return unwanted;
    }
}
