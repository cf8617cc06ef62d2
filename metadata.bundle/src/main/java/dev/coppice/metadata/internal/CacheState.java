package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.support.Roster;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The objects, and who loads or changes them. It is not thread-safe, and is reached only through {@link Cache#call}.
 *
 * <p>Invariant 1: everything that a valid object depends on is valid. So a holder lists only the objects that it asked
 * for, and only holders and loads keep an invalid object alive. Recursive objects therefore need no reference counts.
 *
 * <p>Invariant 2: a value is disposed of by whoever takes it out of {@link #invalid}, which happens once.
 */
final class CacheState {
    private final Map<MetaName, CachedObject> valid;
    private final Roster<Holder> holders;
    private final Waits waits;
    private final WriteLocks writeLocks = new WriteLocks();
    private final Map<MetaName, Load> loading = new HashMap<>();
    private final Map<String, Set<CachedObject>> oldestFirstByKind = new HashMap<>();
    private final Set<CachedObject> invalid = new LinkedHashSet<>();
    private final Swaps swaps = new Swaps();
    private long loads;
    private long disposals;

    CacheState(Map<MetaName, CachedObject> valid, Roster<Holder> holders, Waits waits) {
        this.valid = valid;
        this.holders = holders;
        this.waits = waits;
    }

    Waits waits() {
        return waits;
    }

    WriteLocks writeLocks() {
        return writeLocks;
    }

    Swaps swaps() {
        return swaps;
    }

    /** The load that is compiling the name, if any. */
    @Nullable
    Load loadOf(MetaName name) {
        return loading.get(name);
    }

    void startLoading(MetaName name, Load load) {
        loading.put(name, load);
    }

    void stopLoading(Set<MetaName> names) {
        loading.keySet().removeAll(names);
        waits.wakeAll();
    }

    void install(Collection<CachedObject> objects) {
        for (CachedObject object : objects) {
            object.setAvailability(writeLocks.availabilityOf(object));
            valid.put(object.name(), object);
            oldestFirst(object.name().kind()).add(object);
            loads++;
        }
    }

    /** Invalidates the oldest objects of a loader that has more than its capacity. */
    void trim(MetaLoader<?> loader) {
        Set<CachedObject> objects = oldestFirst(loader.kind());
        while (objects.size() > Math.max(1, loader.capacity())) {
            invalidate(objects.iterator().next().name()::equals);
        }
    }

    /** Has the values of a load that was not installed disposed of. */
    void discard(Collection<CachedObject> objects) {
        for (CachedObject object : objects) {
            object.setAvailability(Availability.INVALID);
            if (object.hasValue()) {
                invalid.add(object);
                loads++;
            }
        }
    }

    /** Invalidates the objects of those names, their dependents, and the loads that may have read the old definitions. */
    void invalidate(Predicate<MetaName> changed) {
        for (CachedObject object : List.copyOf(valid.values())) {
            if (object.closureNames().stream().anyMatch(changed)) {
                object.setAvailability(Availability.INVALID);
                valid.remove(object.name());
                oldestFirst(object.name().kind()).remove(object);
                invalid.add(object);
            }
        }
        loading.forEach((name, load) -> {
            if (changed.test(name)) {
                load.markStale();
            }
        });
        waits.wakeAll();
    }

    /** Must follow every change of the {@link #writeLocks}, since cached lookups see only the objects' availability. */
    void updateAvailability() {
        writeLocks.removeExpiredNotices();
        for (CachedObject object : valid.values()) {
            object.setAvailability(writeLocks.availabilityOf(object));
            Change owner = writeLocks.ownerOf(object.name());
            object.setDropping(owner != null && owner.drops(object.name()));
        }
        waits.wakeAll();
    }

    boolean isWantedElsewhere(MetaName name) {
        if (writeLocks.removeExpiredNotices()) {
            updateAvailability();
        }
        return writeLocks.isWantedElsewhere(name);
    }

    /** Does {@link SharedMetaLocks.Notices#blocking}. */
    List<String> onBlockingNotice(MetaName name) {
        // As for a local change, new readers are held back before the present ones are listed.
        writeLocks.addNotice(name);
        updateAvailability();
        List<String> readers = readersOf(name).map(Holder::toString).toList();
        if (readers.isEmpty()) {
            invalidate(name::equals);
            writeLocks.removeNotice(name);
        }
        return readers;
    }

    Stream<Holder> readersOf(MetaName name) {
        return holders.members().stream().filter(holder -> holder.hasReadLock(name));
    }

    /** True also for an object whose disposal has been decided, and is about to run. */
    boolean isDisposed(CachedObject object) {
        return !object.isValid() && !invalid.contains(object);
    }

    int interestIn(CachedObject object) {
        long dependents = valid.values().stream()
                .filter(other -> other != object && other.dependsDirectlyOn(object))
                .count();
        long holding = holders.members().stream()
                .filter(holder -> holder.objects().anyMatch(object::equals))
                .count();
        return (int) (dependents + holding);
    }

    List<MetaObject> objects() {
        return Stream.<MetaObject>concat(valid.values().stream(), invalid.stream())
                .sorted(Comparator.comparingLong(MetaObject::id))
                .toList();
    }

    Map<String, Long> statistics() {
        return Collections.unmodifiableMap(new TreeMap<>(Map.of(
                "objects",
                (long) valid.size(),
                "invalid",
                (long) invalid.size(),
                "loads",
                loads,
                "disposals",
                disposals)));
    }

    /** Removes and returns the invalid objects that no holder or load has. The caller disposes of them. */
    List<CachedObject> removeUnused() {
        if (invalid.isEmpty()) {
            return List.of();
        }
        Set<CachedObject> used = Stream.concat(
                        holders.members().stream().flatMap(Holder::objects),
                        loading.values().stream().flatMap(Load::reusedObjects))
                .collect(Collectors.toSet());
        List<CachedObject> unused =
                invalid.stream().filter(object -> !used.contains(object)).toList();
        unused.forEach(invalid::remove);
        disposals += unused.size();
        return unused;
    }

    private Set<CachedObject> oldestFirst(String kind) {
        return oldestFirstByKind.computeIfAbsent(kind, same -> new LinkedHashSet<>());
    }
}
