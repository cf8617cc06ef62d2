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
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The one registry that consumers hold. Strategies share its cache, and differ only in what a holder's lookup means. */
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

    /** The cache's mutex guards these two. */
    private final List<Policy> draining = new ArrayList<>();

    private long completedSwaps;

    /** Starts with the given strategy, which also takes over from one that is withdrawn. */
    public SwappableRegistry(MetaStrategy fallback) {
        cache = new Cache(new Policy(fallback));
        strategies = new StrategySelector<>("metadata.strategy", fallback, MetaStrategy::name, this::swapTo);
    }

    public final StrategySelector<MetaStrategy> strategies() {
        return strategies;
    }

    public final void setTimeout(Duration timeout) {
        cache.timeout = timeout;
    }

    public final void add(MetaLoader<?> loader) {
        cache.loaders.add(loader);
    }

    public final void remove(MetaLoader<?> loader) {
        String kind = loader.kind();
        cache.loaders.remove(loader);
        cache.locked(() -> cache.invalidate(name -> name.kind().equals(kind)));
    }

    /** What was cached so far has no lock of these, and so is invalidated. */
    public final void share(SharedMetaLocks locks) {
        locks.open(new SharedMetaLocks.Notices() {
            @Override
            public List<String> blocking(MetaName name) {
                return cache.onBlockingNotice(name);
            }

            @Override
            public void lost() {
                invalidateAll();
            }
        });
        cache.sharedLocks = locks;
        invalidateAll();
    }

    public final void unshare(SharedMetaLocks locks) {
        if (locks.equals(cache.sharedLocks)) {
            cache.sharedLocks = null;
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
        cache.locked(() -> cache.invalidate(name::equals));
    }

    @Override
    public final List<MetaObject> objects() {
        return cache.objects();
    }

    @Override
    public final List<HolderInfo> holders() {
        return cache.locked(() -> Stream.<HolderInfo>concat(
                        cache.holders.members().stream().map(SwappableRegistry::describe),
                        cache.writers.values().stream()
                                .distinct()
                                .map(change ->
                                        new Info(change.id, change.label, HolderInfo.Mode.WRITE, change.names())))
                .filter(info -> !info.objects().isEmpty())
                .sorted(Comparator.comparingLong(HolderInfo::id))
                .toList());
    }

    @Override
    public final boolean kill(long holderId) {
        boolean killed = cache.holders.members().stream().anyMatch(holder -> holder.id() == holderId && holder.kill());
        cache.afterRelease();
        return killed;
    }

    @Override
    public final MetaStatus status() {
        List<String> names = strategies.names();
        return cache.locked(() -> {
            List<String> waitsFor = settleSwaps();
            return new Status(
                    cache.policy.name,
                    names,
                    cache.timeout,
                    draining.stream().map(old -> old.name).distinct().toList(),
                    waitsFor,
                    completedSwaps,
                    cache.statistics());
        });
    }

    /** Disposes of every object, each as soon as its holders have let go. */
    @Override
    public void close() {
        cache.loaders.clear();
        invalidateAll();
    }

    private void invalidateAll() {
        cache.locked(() -> cache.invalidate(name -> true));
    }

    private void swapTo(MetaStrategy next) {
        Policy policy = new Policy(next);
        cache.locked(() -> {
            draining.add(cache.policy);
            cache.policy = policy;
            settleSwaps();
        });
    }

    /** Counts the swaps that are complete, and returns the holders that the others wait for. */
    private List<String> settleSwaps() {
        List<Holder> holders = cache.holders.members();
        completedSwaps += draining.size();
        draining.removeIf(old -> holders.stream().noneMatch(holder -> holder.keepsTo(old)));
        completedSwaps -= draining.size();
        return holders.stream()
                .filter(holder -> draining.stream().anyMatch(holder::keepsTo))
                .map(Holder::toString)
                .toList();
    }

    private static Info describe(Holder holder) {
        return new Info(
                holder.id(),
                holder.label,
                holder.takesLocks() ? HolderInfo.Mode.READ : HolderInfo.Mode.REFERENCE,
                holder.objects().map(Compiled::name).toList());
    }
}
