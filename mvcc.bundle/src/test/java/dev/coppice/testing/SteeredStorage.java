package dev.coppice.testing;

import dev.coppice.prefetch.Batch;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Compression;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** A storage with points at which a test can stop a thread or make it fail. */
public final class SteeredStorage implements Storage {
    public static final Runnable NOTHING = () -> {};

    public volatile Runnable beforeRead = NOTHING;
    public volatile Runnable afterRead = NOTHING;
    public volatile Runnable beforeScan = NOTHING;
    public volatile Runnable afterScan = NOTHING;
    public volatile Consumer<Batch> beforeCommit = batch -> {};
    public volatile Runnable afterSeal = NOTHING;
    public volatile Runnable afterCommit = NOTHING;
    public volatile Runnable beforeClose = NOTHING;
    public volatile boolean readsAhead;
    public final AtomicInteger syncs = new AtomicInteger();
    public final AtomicInteger reads = new AtomicInteger();
    public final List<String> requests = new CopyOnWriteArrayList<>();
    public final List<Integer> sharedBatches = new CopyOnWriteArrayList<>();

    public final Map<String, Long> statistics = new ConcurrentHashMap<>();

    public volatile Consumer<Consumer<String>> onCheck = problems -> {};
    private final Storage real;
    private boolean remote;

    public SteeredStorage(Storage real) {
        this.real = real;
    }

    /** One that counts as shared, and reads in bulk. */
    public static SteeredStorage remote(Storage real) {
        SteeredStorage storage = new SteeredStorage(real);
        storage.remote = true;
        return storage;
    }

    @Override
    public long lastCommit() {
        return real.lastCommit();
    }

    @Override
    public StoredNode read(Fqn path) {
        reads.incrementAndGet();
        beforeRead.run();
        StoredNode node = real.read(path);
        afterRead.run();
        return node;
    }

    @Override
    public Page scan(Fqn from, Fqn to, int limit) {
        beforeScan.run();
        Page page = real.scan(from, to, limit);
        afterScan.run();
        return page;
    }

    @Override
    public Map<Fqn, Optional<StoredNode>> readMany(List<Fqn> paths) {
        Map<Fqn, Optional<StoredNode>> nodes = new HashMap<>();
        if (remote) {
            paths.forEach(path -> nodes.put(path, Optional.ofNullable(read(path))));
        }
        return nodes;
    }

    @Override
    public Map<Fqn, Page> scanMany(Map<Fqn, Fqn> ranges, int limit) {
        Map<Fqn, Page> pages = new HashMap<>();
        if (remote) {
            ranges.forEach((from, to) -> pages.put(from, scan(from, to, limit)));
        }
        return pages;
    }

    @Override
    public Page scanBackward(Fqn from, Fqn to, int limit) {
        beforeScan.run();
        return real.scanBackward(from, to, limit);
    }

    @Override
    public void commit(Batch batch) {
        beforeCommit.accept(batch);
        real.commit(new Batch() {
            @Override
            public boolean isEmpty() {
                return batch.isEmpty();
            }

            @Override
            public void follow(Commit commit) {
                batch.follow(commit);
            }

            @Override
            public void skipTo(long commit, Runnable show) {
                batch.skipTo(commit, show);
            }

            @Override
            public List<Commit> seal() {
                List<Commit> commits = batch.seal();
                if (commits.size() > 1) {
                    sharedBatches.add(commits.size());
                }
                afterSeal.run();
                return commits;
            }

            @Override
            public void unseal() {
                batch.unseal();
            }

            @Override
            public boolean listDependencies(int max, Consumer<Fqn> paths, BiConsumer<Fqn, Fqn> ranges) {
                return batch.listDependencies(max, paths, ranges);
            }

            @Override
            public List<Commit> moveBehind(Runnable followOthers) {
                return batch.moveBehind(followOthers);
            }
        });
        afterCommit.run();
    }

    @Override
    public void sync() {
        syncs.incrementAndGet();
        real.sync();
    }

    @Override
    public void check(Consumer<String> problems) {
        onCheck.accept(problems);
        real.check(problems);
    }

    @Override
    public boolean readsAhead() {
        return readsAhead || real.readsAhead();
    }

    @Override
    public boolean isShared() {
        return remote || real.isShared();
    }

    @Override
    public void setDurability(Durability durability) {
        requests.add(durability.name());
        real.setDurability(durability);
    }

    @Override
    public void setCompression(Compression compression) {
        requests.add(compression.name());
        real.setCompression(compression);
    }

    @Override
    public void compact(Progress progress) {
        requests.add("compact");
        real.compact(progress);
    }

    @Override
    public Map<String, Long> statistics() {
        return statistics;
    }

    @Override
    public void close() {
        beforeClose.run();
        real.close();
    }
}
