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
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One version of an object. Its dependencies and closure are fixed before it is cached. */
final class Compiled implements MetaObject {
    /** Who may take the object without asking. It is the strictest of what applies to anything in its closure. */
    enum Gate {
        OPEN,
        /** A change holds or wants it: those who take no lock may pass. */
        WANTED,
        /** A change is committing. */
        SHUT,
        INVALID
    }

    final Compiled[] alone = {this};
    final MetaName name;
    final Set<Compiled> uses = new LinkedHashSet<>();

    /** Itself and all that it depends on, by name. */
    final Map<MetaName, Compiled> closure = new LinkedHashMap<>();

    volatile Gate gate = Gate.SHUT;
    volatile boolean dropping;

    private final Cache cache;
    private final long id;
    private volatile @Nullable Object value;
    private Runnable disposal = () -> {};

    Compiled(Cache cache, long id, MetaName name) {
        this.cache = cache;
        this.id = id;
        this.name = name;
    }

    <T> void setValue(T loaded, MetaLoader<T> loader) {
        disposal = () -> loader.dispose(loaded);
        value = loaded;
    }

    void computeClosure() {
        Deque<Compiled> rest = new ArrayDeque<>(List.of(this));
        for (Compiled next = rest.poll(); next != null; next = rest.poll()) {
            if (closure.putIfAbsent(next.name, next) == null) {
                rest.addAll(next.uses);
            }
        }
    }

    boolean isDisposed() {
        return value == null;
    }

    /** Lets go of the value and its loader too, since a stale handle must not keep their bundle's classes alive. */
    void dispose() {
        Runnable last = disposal;
        disposal = () -> {};
        value = null;
        try {
            last.run();
        } catch (Throwable failure) {
            System.getLogger(Compiled.class.getName())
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
        Object loaded = value;
        if (loaded == null) {
            throw new IllegalStateException(name + (isValid() ? " is still being loaded" : " has been disposed of"));
        }
        return type.cast(loaded);
    }

    @Override
    public boolean isValid() {
        return gate != Gate.INVALID;
    }

    @Override
    public boolean isDropping() {
        return dropping;
    }

    @Override
    public int interest() {
        return cache.interestIn(this);
    }

    @Override
    public List<MetaObject> dependencies() {
        return List.copyOf(uses);
    }

    @Override
    public String toString() {
        return name.toString();
    }
}
