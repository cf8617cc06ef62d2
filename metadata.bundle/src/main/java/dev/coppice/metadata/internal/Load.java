package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaException;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.metadata.UnknownObjectException;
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
 * <p>A load claims each name before it compiles it, so that other loads wait for it and do not compile it too. Two loads
 * that enter a recursion from different ends would wait for each other, so the one that closes the cycle gives up.
 *
 * <p>Other threads use {@link #stale}, {@link #reused} and {@link #awaited}, always under the cache's mutex.
 */
final class Load {
    /** Keeps a chain of dependencies from overflowing the stack. */
    private static final int MAX_DEPTH = 100;

    /** Unwinds the loaders of a load that gives up. */
    private static final class Abandoned extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private final Cache cache;
    private final Request request;
    private final Thread thread = Thread.currentThread();
    private final Map<MetaName, CachedObject> claimed = new LinkedHashMap<>();
    private final List<CachedObject> failed = new ArrayList<>();
    private final Set<MetaLoader<?>> loaders = new HashSet<>();

    /** The dependencies that were cached already. */
    private final Set<CachedObject> reused = new HashSet<>();

    private @Nullable Load awaited;

    /** The name whose load this one gave up for. */
    private @Nullable MetaName contested;

    private boolean stale;
    private boolean finished;
    private int depth;

    Load(Cache cache, Request request) {
        this.cache = cache;
        this.request = request;
    }

    /** Returns when the object has been cached, or when the caller should try again. */
    void run(MetaName name) {
        boolean complete = false;
        try {
            require(name);
            complete = true;
        } catch (RuntimeException failure) {
            // A mix of old and new definitions may fail to compile, which is no error of the caller's.
            if (!cache.call(state -> isStale())) {
                throw failure;
            }
        } finally {
            boolean compiled = complete;
            cache.run(state -> finish(state, compiled));
        }
        MetaName other = contested;
        if (other != null) {
            cache.run(state -> awaitLoadOf(state, other));
        }
    }

    /** Says that a definition which this load may have read has changed. */
    void markStale() {
        stale = true;
    }

    Stream<CachedObject> reusedObjects() {
        return reused.stream().flatMap(CachedObject::closure);
    }

    private CachedObject require(MetaName name) {
        CachedObject own = claimed.get(name);
        if (own != null) {
            return own;
        }
        CachedObject object = cache.call(state -> reuseOrClaim(state, name));
        if (claimed.containsKey(name)) {
            try {
                if (++depth > MAX_DEPTH) {
                    throw new MetaException(name + " lies more than " + MAX_DEPTH + " dependencies deep");
                }
                compile(object, loaderOf(name));
            } finally {
                depth--;
                if (!object.hasValue()) {
                    failed.add(object);
                }
            }
        }
        return object;
    }

    private CachedObject reuseOrClaim(CacheState state, MetaName name) {
        while (state.loadOf(name) != null) {
            checkMayWaitFor(state, name);
            awaitLoadOf(state, name);
        }
        CachedObject cached = cache.validObject(name);
        if (cached != null) {
            reused.add(cached);
            return cached;
        }
        CachedObject object = cache.newObject(name);
        state.startLoading(name, this);
        claimed.put(name, object);
        return object;
    }

    private void checkMayWaitFor(CacheState state, MetaName name) {
        for (Load other = state.loadOf(name); other != null; other = other.awaited) {
            if (other == this) {
                stale = true;
                contested = name;
                throw new Abandoned();
            }
            if (other.thread == thread && !other.finished) {
                throw new MetaException("a loader looks " + name + " up by itself; it must use its Dependencies");
            }
        }
    }

    private void awaitLoadOf(CacheState state, MetaName name) {
        Load other = state.loadOf(name);
        if (other == null) {
            return;
        }
        List<Blocker> compiling =
                List.of(Blocker.independent("thread '" + other.thread.getName() + "', which is compiling it"));
        awaited = finished ? null : other;
        try {
            state.waits().untilUnblocked(request, name, () -> state.loadOf(name) == other ? compiling : List.of());
        } finally {
            awaited = null;
        }
    }

    private MetaLoader<?> loaderOf(MetaName name) {
        return cache.loaders().stream()
                .filter(loader -> loader.kind().equals(name.kind()))
                .findFirst()
                .orElseThrow(() -> new UnknownObjectException("there is no loader for " + name));
    }

    private <T> void compile(CachedObject object, MetaLoader<T> loader) {
        loaders.add(loader);
        SharedMetaLocks shared = cache.sharedLocks();
        if (shared != null && loader.isAlterable()) {
            shared.share(object.name(), request.deadline().left(), request::mustYield);
        }
        T value = loader.load(object.name().name(), name -> {
            CachedObject dependency = require(name);
            object.addDependency(dependency);
            return dependency;
        });
        if (value == null) {
            throw new UnknownObjectException("there is no " + object.name());
        }
        object.setValue(value, loader);
    }

    private boolean isStale() {
        return stale || !reused.stream().allMatch(CachedObject::isValid);
    }

    private void finish(CacheState state, boolean compiled) {
        finished = true;
        state.stopLoading(claimed.keySet());
        if (!compiled || isStale() || !failed.isEmpty()) {
            state.discard(claimed.values());
            if (compiled && !isStale()) {
                throw new MetaException("a loader ignored the failure of its dependency " + failed.get(0));
            }
            return;
        }
        claimed.values().forEach(CachedObject::computeClosure);
        state.install(claimed.values());
        loaders.forEach(state::trim);
    }
}
