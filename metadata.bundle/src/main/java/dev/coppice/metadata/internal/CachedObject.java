package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One version of an object.
 *
 * <p>The loading thread fills in the dependencies and the closure before {@link CacheState#install} puts the object in a
 * concurrent map, which publishes them. They never change afterwards.
 */
final class CachedObject implements MetaObject {
    private record Loaded<T>(T value, MetaLoader<T> loader) {
        void dispose() {
            loader.dispose(value);
        }
    }

    private final Cache cache;
    private final long id;
    private final MetaName name;
    private final List<CachedObject> asList = List.of(this);
    private final Set<CachedObject> dependencies = new LinkedHashSet<>();

    /** This object and all that it depends on, directly or not. */
    private final Map<MetaName, CachedObject> closure = new LinkedHashMap<>();

    /** Written under the cache's mutex and read without it. {@link Holder} explains the ordering that this needs. */
    private volatile Availability availability = Availability.CLOSED;

    // Volatile, since the public handle may be read on any thread at any time.
    private volatile boolean dropping;
    private volatile @Nullable Loaded<?> loaded;

    CachedObject(Cache cache, long id, MetaName name) {
        this.cache = cache;
        this.id = id;
        this.name = name;
    }

    <T> void setValue(T value, MetaLoader<T> loader) {
        loaded = new Loaded<>(value, loader);
    }

    boolean hasValue() {
        return loaded != null;
    }

    void addDependency(CachedObject dependency) {
        dependencies.add(dependency);
    }

    boolean dependsDirectlyOn(CachedObject other) {
        return dependencies.contains(other);
    }

    void computeClosure() {
        Deque<CachedObject> rest = new ArrayDeque<>(asList);
        for (CachedObject next = rest.poll(); next != null; next = rest.poll()) {
            if (closure.putIfAbsent(next.name, next) == null) {
                rest.addAll(next.dependencies);
            }
        }
    }

    Set<MetaName> closureNames() {
        return closure.keySet();
    }

    Stream<CachedObject> closure() {
        return closure.values().stream();
    }

    /** A list of this object alone, which saves a holder's first lookup an allocation. */
    List<CachedObject> asList() {
        return asList;
    }

    Availability availability() {
        return availability;
    }

    void setAvailability(Availability next) {
        availability = next;
    }

    void setDropping(boolean next) {
        dropping = next;
    }

    /** Forgets the loader with the value, so that a stale handle does not keep their bundle's classes alive. */
    void dispose() {
        Loaded<?> last = Objects.requireNonNull(loaded);
        loaded = null;
        try {
            last.dispose();
        } catch (Throwable failure) {
            System.getLogger(CachedObject.class.getName())
                    .log(System.Logger.Level.ERROR, "disposing of " + name + " failed", failure);
        }
    }

    @Override
    public long id() {
        return id;
    }

    @Override
    public MetaName name() {
        return name;
    }

    @Override
    public <T> T value(Class<T> type) {
        Loaded<?> current = loaded;
        if (current == null) {
            throw new IllegalStateException(name + (isValid() ? " is still being loaded" : " has been disposed of"));
        }
        return type.cast(current.value());
    }

    @Override
    public boolean isValid() {
        return availability != Availability.INVALID;
    }

    @Override
    public boolean isDropping() {
        return dropping;
    }

    @Override
    public int interest() {
        return cache.call(state -> state.interestIn(this));
    }

    @Override
    public List<MetaObject> dependencies() {
        return List.copyOf(dependencies);
    }

    @Override
    public String toString() {
        return name.toString();
    }
}
