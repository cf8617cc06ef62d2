package dev.coppice.metadata.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.support.Roster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What holders, changes and loads share. The few things that a cached lookup needs are read without a lock. All the rest
 * is in the {@link CacheState}, which {@link #call} and {@link #run} hand out only while they hold the mutex. No loader
 * is ever called under the mutex.
 */
final class Cache {
    /** Written only by the {@link CacheState}. */
    private final Map<MetaName, CachedObject> valid = new ConcurrentHashMap<>();

    private final Roster<Holder> holders = new Roster<>("metadata holders");
    private final AtomicLong holderIds = new AtomicLong();
    private final AtomicLong objectIds = new AtomicLong();
    private final List<MetaLoader<?>> loaders = new CopyOnWriteArrayList<>();
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final CacheState state = new CacheState(valid, holders, new Waits(mutex.newCondition()));

    // Settings. Each is read once per use, and relies only on the visibility of a volatile write.
    private volatile SelectedStrategy strategy;
    private volatile Duration timeout = Duration.ofSeconds(10);
    private volatile @Nullable SharedMetaLocks sharedLocks;

    Cache(SelectedStrategy strategy) {
        this.strategy = strategy;
    }

    /** Runs a step under the mutex, and afterwards disposes of the invalid objects that nobody uses any more. */
    <T> T call(Function<CacheState, T> step) {
        List<CachedObject> unused = List.of();
        mutex.lock();
        try {
            try {
                return step.apply(state);
            } finally {
                unused = mutex.getHoldCount() == 1 ? state.removeUnused() : List.of();
            }
        } finally {
            mutex.unlock();
            unused.forEach(CachedObject::dispose);
        }
    }

    void run(Consumer<CacheState> step) {
        call(locked -> {
            step.accept(locked);
            return true;
        });
    }

    /** Wakes the changes that may be waiting for a holder that has let go, and disposes of what it used last. */
    void afterRelease() {
        run(locked -> locked.waits().wakeAll());
    }

    void invalidate(Predicate<MetaName> changed) {
        run(locked -> locked.invalidate(changed));
    }

    @Nullable
    CachedObject validObject(MetaName name) {
        return valid.get(name);
    }

    CachedObject newObject(MetaName name) {
        return new CachedObject(this, objectIds.incrementAndGet(), name);
    }

    long nextHolderId() {
        return holderIds.incrementAndGet();
    }

    Roster<Holder> holders() {
        return holders;
    }

    /** In the order of registration. */
    List<MetaLoader<?>> loaders() {
        return loaders;
    }

    SelectedStrategy strategy() {
        return strategy;
    }

    void setStrategy(SelectedStrategy next) {
        strategy = next;
    }

    Duration timeout() {
        return timeout;
    }

    void setTimeout(Duration next) {
        timeout = next;
    }

    @Nullable
    SharedMetaLocks sharedLocks() {
        return sharedLocks;
    }

    void setSharedLocks(@Nullable SharedMetaLocks next) {
        sharedLocks = next;
    }
}
