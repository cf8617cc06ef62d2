package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaException;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.metadata.internal.Waits.Obstacle;
import dev.coppice.support.Deadline;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Compiles one object and whatever it needs that is not cached, and caches them together or not at all.
 *
 * <p>A load claims each name before it compiles it, so that others wait and do not compile it too. It never waits while
 * it has a claim that the awaited load is waiting for: it gives up instead, and the other finishes the recursion.
 */
final class Load {
    /** Keeps a chain of dependencies from overflowing the stack. */
    private static final int MAX_DEPTH = 100;

    /** Unwinds the loaders of a load that gives way. */
    private static final class GivingWay extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** Set under the cache's mutex if the work must be done again. */
    boolean stale;

    private final Cache cache;
    private final User user;
    private final Deadline deadline;
    private final Thread thread = Thread.currentThread();
    private final Map<MetaName, Compiled> fresh = new LinkedHashMap<>();
    private final List<Compiled> unfinished = new ArrayList<>();
    private final Set<MetaLoader<?>> loaders = new HashSet<>();
    private final Set<Compiled> borrowed = new HashSet<>();
    private @Nullable Load awaited;
    private boolean finished;
    private @Nullable MetaName gaveWayOn;
    private int depth;

    Load(Cache cache, User user, Deadline deadline) {
        this.cache = cache;
        this.user = user;
        this.deadline = deadline;
    }

    /** Returns when the object has been cached, or when it is worth looking again. */
    void run(MetaName name) {
        boolean complete = false;
        try {
            require(name);
            complete = true;
        } catch (RuntimeException failure) {
            // Definitions that changed meanwhile may not have fitted together.
            if (!cache.locked(this::isStale)) {
                throw failure;
            }
        } finally {
            boolean compiled = complete;
            cache.locked(() -> finish(compiled));
        }
        MetaName contested = gaveWayOn;
        if (contested != null) {
            cache.locked(() -> awaitLoadOf(contested));
        }
    }

    Stream<Compiled> borrowed() {
        return borrowed.stream().flatMap(object -> object.closure.values().stream());
    }

    private Compiled require(MetaName name) {
        Compiled own = fresh.get(name);
        if (own != null) {
            return own;
        }
        Compiled object = cache.locked(() -> borrowOrClaim(name));
        if (fresh.containsKey(name)) {
            try {
                if (++depth > MAX_DEPTH) {
                    throw new MetaException(name + " lies more than " + MAX_DEPTH + " dependencies deep");
                }
                compile(object, loaderOf(name));
            } finally {
                depth--;
                if (object.isDisposed()) {
                    unfinished.add(object);
                }
            }
        }
        return object;
    }

    private Compiled borrowOrClaim(MetaName name) {
        while (cache.loading.containsKey(name)) {
            checkMayWaitFor(name);
            awaitLoadOf(name);
        }
        Compiled cached = cache.valid.get(name);
        if (cached != null) {
            borrowed.add(cached);
            return cached;
        }
        Compiled object = new Compiled(cache, cache.objectIds.incrementAndGet(), name);
        cache.loading.put(name, this);
        fresh.put(name, object);
        return object;
    }

    private void checkMayWaitFor(MetaName name) {
        for (Load other = cache.loading.get(name); other != null; other = other.awaited) {
            if (other == this) {
                stale = true;
                gaveWayOn = name;
                throw new GivingWay();
            }
            if (other.thread == thread && !other.finished) {
                throw new MetaException("a loader looks " + name + " up by itself; it must use its Dependencies");
            }
        }
    }

    private void awaitLoadOf(MetaName name) {
        Load first = cache.loading.get(name);
        awaited = finished ? null : first;
        try {
            cache.waits.untilClear(
                    user,
                    name,
                    deadline,
                    () -> first != null && cache.loading.get(name) == first
                            ? List.of(new Obstacle(
                                    null, "thread '" + first.thread.getName() + "', which is compiling it"))
                            : List.of());
        } finally {
            awaited = null;
        }
    }

    private MetaLoader<?> loaderOf(MetaName name) {
        return cache.loaders.stream()
                .filter(loader -> loader.kind().equals(name.kind()))
                .findFirst()
                .orElseThrow(() -> new UnknownObjectException("there is no loader for " + name));
    }

    private <T> void compile(Compiled object, MetaLoader<T> loader) {
        loaders.add(loader);
        SharedMetaLocks shared = cache.sharedLocks;
        if (shared != null && loader.isAlterable()) {
            shared.share(object.name, deadline.left());
        }
        T value = loader.load(object.name.name(), name -> {
            Compiled dependency = require(name);
            object.uses.add(dependency);
            return dependency;
        });
        if (value == null) {
            throw new UnknownObjectException("there is no " + object.name);
        }
        object.setValue(value, loader);
    }

    private boolean isStale() {
        return stale || !borrowed.stream().allMatch(Compiled::isValid);
    }

    private void finish(boolean compiled) {
        finished = true;
        cache.loading.keySet().removeAll(fresh.keySet());
        cache.waits.wakeAll();
        if (!compiled || isStale() || !unfinished.isEmpty()) {
            cache.discard(fresh.values());
            if (compiled && !isStale()) {
                throw new MetaException("a loader ignored the failure of its dependency " + unfinished.get(0));
            }
            return;
        }
        fresh.values().forEach(Compiled::computeClosure);
        cache.install(fresh.values());
        loaders.forEach(cache::trim);
    }
}
