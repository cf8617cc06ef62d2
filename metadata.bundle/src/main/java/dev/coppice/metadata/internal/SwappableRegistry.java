package dev.coppice.metadata.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.HolderInfo;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.MetaStatus;
import dev.coppice.metadata.MetaStrategy;
import dev.coppice.metadata.ReferenceHolder;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.support.StrategySelector;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The registry that consumers hold through every swap. Strategies share its cache, and differ only in whether a lookup takes a read lock. */
public class SwappableRegistry implements MetaObjectRegistry, AutoCloseable {
    private record Info(long id, String label, Mode mode, List<MetaName> objects) implements HolderInfo {}

    private record Status(
            String strategy,
            List<String> strategies,
            Duration timeout,
            List<String> draining,
            List<String> swapWaitsFor,
            long completedSwaps,
            Map<String, Long> statistics)
            implements MetaStatus {}

    private final Cache cache;
    private final StrategySelector<MetaStrategy> strategies;

    /** Starts with the given strategy, which also takes over from one that is withdrawn. */
    public SwappableRegistry(MetaStrategy fallback) {
        cache = new Cache(new SelectedStrategy(fallback));
        strategies = new StrategySelector<>("metadata.strategy", fallback, MetaStrategy::name, this::swapTo);
    }

    public final StrategySelector<MetaStrategy> strategies() {
        return strategies;
    }

    public final void setTimeout(Duration timeout) {
        cache.setTimeout(timeout);
    }

    public final void add(MetaLoader<?> loader) {
        cache.loaders().add(loader);
    }

    public final void remove(MetaLoader<?> loader) {
        String kind = loader.kind();
        cache.loaders().remove(loader);
        cache.invalidate(name -> name.kind().equals(kind));
    }

    /** Starts to use locks between processes. The objects cached so far hold none of them, so they are invalidated. */
    public final void share(SharedMetaLocks locks) {
        locks.open(new SharedMetaLocks.Notices() {
            @Override
            public List<String> blocking(MetaName name) {
                return cache.call(state -> state.onBlockingNotice(name));
            }

            @Override
            public void lost() {
                invalidateAll();
            }
        });
        cache.setSharedLocks(locks);
        invalidateAll();
    }

    public final void unshare(SharedMetaLocks locks) {
        if (locks.equals(cache.sharedLocks())) {
            cache.setSharedLocks(null);
            invalidateAll();
        }
    }

    @Override
    public final Attachment attach(String label) {
        return new User(cache, label);
    }

    @Override
    public final ReferenceHolder newReferenceHolder(String label) {
        return new Holder(cache, new User(cache, label), label, true);
    }

    @Override
    public final void invalidate(MetaName name) {
        cache.invalidate(name::equals);
    }

    @Override
    public final List<MetaObject> objects() {
        return cache.call(CacheState::objects);
    }

    @Override
    public final List<HolderInfo> holders() {
        return cache.call(state -> Stream.<HolderInfo>concat(
                        cache.holders().members().stream().map(SwappableRegistry::describe),
                        state.writeLocks()
                                .owners()
                                .map(change ->
                                        new Info(change.id(), change.label(), HolderInfo.Mode.WRITE, change.names())))
                .filter(info -> !info.objects().isEmpty())
                .sorted(Comparator.comparingLong(HolderInfo::id))
                .toList());
    }

    @Override
    public final boolean kill(long holderId) {
        boolean killed =
                cache.holders().members().stream().anyMatch(holder -> holder.id() == holderId && holder.kill());
        cache.afterRelease();
        return killed;
    }

    @Override
    public final MetaStatus status() {
        List<String> names = strategies.names();
        return cache.call(state -> {
            Swaps swaps = state.swaps();
            List<String> waitsFor = swaps.update(cache.holders().members());
            return new Status(
                    cache.strategy().name(),
                    names,
                    cache.timeout(),
                    swaps.drainingNames(),
                    waitsFor,
                    swaps.completed(),
                    state.statistics());
        });
    }

    /** Disposes of every object, each as soon as its holders have let go. */
    @Override
    public void close() {
        cache.loaders().clear();
        invalidateAll();
    }

    private void invalidateAll() {
        cache.invalidate(name -> true);
    }

    private void swapTo(MetaStrategy next) {
        SelectedStrategy selected = new SelectedStrategy(next);
        cache.run(state -> {
            state.swaps().start(cache.strategy());
            cache.setStrategy(selected);
            state.swaps().update(cache.holders().members());
        });
    }

    private static Info describe(Holder holder) {
        return new Info(
                holder.id(),
                holder.label(),
                holder.takesLocks() ? HolderInfo.Mode.READ : HolderInfo.Mode.REFERENCE,
                holder.objects().map(CachedObject::name).toList());
    }
}
