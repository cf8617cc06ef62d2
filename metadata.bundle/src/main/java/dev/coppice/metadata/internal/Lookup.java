package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.ObjectInUseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The slow path of a lookup, for an object that is not cached or not available. It loads and waits until it has one. */
final class Lookup {
    /** Changes may invalidate a load this often before even an expired deadline ends the lookup. */
    private static final int MIN_RETRIES = 8;

    private final Cache cache;
    private final Holder holder;
    private final Request request;

    Lookup(Cache cache, Holder holder, Request request) {
        this.cache = cache;
        this.holder = holder;
        this.request = request;
    }

    CachedObject find(MetaName name) {
        for (int loads = 0; ; loads++) {
            Optional<CachedObject> found = cache.call(state -> takeIfCached(state, name));
            if (found.isPresent()) {
                return found.get();
            }
            if (loads > MIN_RETRIES && request.deadline().hasPassed()) {
                throw new ObjectInUseException("object in use: " + name + " keeps changing while it is being compiled");
            }
            new Load(cache, request).run(name);
        }
    }

    private Optional<CachedObject> takeIfCached(CacheState state, MetaName name) {
        state.waits().untilUnblocked(request, name, () -> blockersOf(state, cache.validObject(name)));
        Optional<CachedObject> object = Optional.ofNullable(cache.validObject(name));
        object.ifPresent(holder::take);
        return object;
    }

    private List<Blocker> blockersOf(CacheState state, @Nullable CachedObject object) {
        List<Blocker> blockers = new ArrayList<>();
        for (MetaName name : object == null ? Set.<MetaName>of() : object.closureNames()) {
            Change change = state.writeLocks().ownerOf(name);
            if (change != null && change.isPrepared()) {
                // A commit ends by itself, so even its own attachment may wait for it.
                blockers.add(Blocker.independent(change + ", which is committing " + name));
            } else if (holder.takesLocks()
                    && (change != null || state.isWantedElsewhere(name))
                    && !userHasReadLock(state, name)) {
                blockers.add(
                        change == null
                                ? Blocker.independent("another process")
                                : Blocker.writer(change, change + ", which is changing " + name));
            }
        }
        return blockers;
    }

    /** A change that already waits for this user must not make the user queue behind it. */
    private boolean userHasReadLock(CacheState state, MetaName name) {
        return state.readersOf(name).anyMatch(reader -> reader.user() == request.user());
    }
}
