package dev.coppice.store.internal;

import dev.coppice.lock.LockManager;
import dev.coppice.storage.Storage;
import dev.coppice.store.Interceptor;
import dev.coppice.store.Isolation;
import dev.coppice.store.StoreException;
import dev.coppice.support.Chore;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;

/** The parts of one store, which all its transactions share, from opening to closing. */
final class Engine {
    private static final Duration IDLE_PRUNE = Duration.ofMillis(250);

    final Storage storage;
    final LockManager lockManager;
    final NodeCache cache;
    final History history;
    final CommittedTree tree;
    final Pruner pruner;
    final CommitQueue commits;
    final OpenTransactions transactions = new OpenTransactions();
    final Precedence precedence = new Precedence();
    final Listeners listeners = new Listeners();
    final List<Interceptor> interceptors = new CopyOnWriteArrayList<>();
    final LongAdder retries = new LongAdder();

    private final Committer committer;
    private final Chore housekeeper = new Chore("coppice-housekeeper", IDLE_PRUNE, this::keepHouse);
    private final AtomicBoolean hasNews = new AtomicBoolean();
    private volatile StoreSettings settings;
    private volatile boolean closed;

    Engine(Storage storage, LockManager lockManager, StoreSettings settings) {
        this.storage = storage;
        this.lockManager = lockManager;
        this.settings = settings;
        this.cache = new NodeCache(storage);
        this.history = new History(cache, storage.lastCommit());
        this.tree = new CommittedTree(storage, cache, history);
        this.pruner = new Pruner(history, transactions);
        this.committer = new Committer(this);
        this.commits = new CommitQueue(committer::commit);
        configure(settings);
        storage.onNews(() -> {
            hasNews.set(true);
            housekeeper.runSoon();
        });
        housekeeper.start();
    }

    void configure(StoreSettings next) {
        settings = next;
        storage.setDurability(next.durability());
        cache.setLimit(next.cacheHeap().bytes());
        pruner.setLimit(next.historyLimit().bytes());
    }

    StoreSettings settings() {
        return settings;
    }

    /** Joins first and checks second; closing does the reverse, so no transaction slips between. */
    Lifecycle join(Isolation isolation) {
        Lifecycle life = transactions.join(isolation);
        if (closed) {
            life.end(Ending.ROLLED_BACK);
            checkOpen();
        }
        return life;
    }

    void checkOpen() {
        if (closed) {
            throw new StoreException("the store is closed");
        }
    }

    Map<String, Long> statistics() {
        Map<String, Long> statistics = new TreeMap<>(storage.statistics());
        statistics.put("commit.last", tree.published());
        statistics.put("retries", retries.sum());
        statistics.put("transactions.open", (long) transactions.all().size());
        statistics.put("history.bytes", history.bytes());
        committer.addStatistics(statistics);
        cache.addStatistics(statistics);
        listeners.addStatistics(statistics);
        return statistics;
    }

    void close() {
        if (closed) {
            return;
        }
        // First, while listeners can still use the store.
        listeners.close();
        closed = true;
        transactions.all().forEach(life -> life.end(Ending.imposed("is rolled back: the store is closed")));
        housekeeper.close();
        commits.runAsLeader(committer::close);
        try {
            storage.close();
        } finally {
            cache.clear();
        }
    }

    /** Does what commits do in passing, for a store that has none. */
    private void keepHouse() {
        if (hasNews.getAndSet(false)) {
            commits.runAsLeader(() -> committer.commit(List.of()));
        }
        if (history.bytes() > 0) {
            commits.runAsLeader(pruner::prune);
        }
    }
}
