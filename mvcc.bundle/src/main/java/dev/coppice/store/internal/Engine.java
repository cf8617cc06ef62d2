package dev.coppice.store.internal;

import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.StorageException;
import dev.coppice.store.StoreException;
import dev.coppice.support.Chore;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** The parts of one store, which all its transactions share, from opening to closing. */
final class Engine {
    private static final Duration IDLE_PRUNE = Duration.ofMillis(250);

    private static final Ending FELL_BEHIND = Ending.conflict(Fqn.ROOT, "this runtime fell too far behind the others");

    final Storage storage;
    final LockManager lockManager;
    final PrefetchService prefetch;
    final RuleBook rules;
    final NodeCache cache;
    final History history;
    final CommittedTree tree;
    final Pruner pruner;
    final CommitQueue commits;
    final OpenTransactions transactions = new OpenTransactions();
    final Precedence precedence = new Precedence();
    final Listeners listeners = new Listeners();

    final LongAdder retries = new LongAdder();

    private final Committer committer;
    private final Chore housekeeper = new Chore("coppice-housekeeper", IDLE_PRUNE, this::keepHouse);
    private final Queue<Runnable> errands = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean hasNews = new AtomicBoolean();
    private volatile StoreSettings settings;
    private volatile boolean closed;
    private volatile boolean skipping;

    /** Why the store can no longer be used, once that is so. */
    private volatile @Nullable String refusal;

    Engine(Storage storage, Mechanisms mechanisms, StoreSettings settings) {
        this.storage = storage;
        this.lockManager = mechanisms.locks();
        this.prefetch = mechanisms.prefetch();
        this.settings = settings;
        this.cache = new NodeCache(new ColdNodes(storage, mechanisms.cycles()));
        this.history = new History(cache, storage.lastCommit());
        this.tree = new CommittedTree(storage, cache, history);
        this.pruner = new Pruner(history, transactions, this::runErrand);
        try {
            this.rules = new RuleBook(tree);
        } catch (RuntimeException unreadable) {
            cache.close();
            throw unreadable;
        }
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
        storage.setCompression(next.compression());
        cache.setLimits(next.cacheHeap().bytes(), next.cacheOffHeap());
        pruner.setLimit(next.historyLimit().bytes());
    }

    StoreSettings settings() {
        return settings;
    }

    /** Joins first and checks second; closing does the reverse, so no transaction slips between. */
    Lifecycle join(Isolation isolation) {
        Lifecycle life = transactions.join(isolation);
        if (refusal != null) {
            life.end(Ending.ROLLED_BACK);
            checkOpen();
        }
        if (skipping) {
            life.end(FELL_BEHIND);
        }
        return life;
    }

    void refresh() {
        checkOpen();
        if (storage.isShared()) {
            AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
            commits.runAsLeader(() -> failure.set(committer.commit(List.of())));
            Throwable cause = failure.get();
            if (cause != null) {
                throw new StorageException("cannot follow the shared storage: " + cause.getMessage(), cause);
            }
        }
    }

    /** Jumps over commits that cannot be followed. No transaction is open meanwhile, by the same means as in closing. */
    void skipTo(long commit, Runnable show) {
        skipping = true;
        try {
            transactions.all().forEach(life -> life.end(FELL_BEHIND, this::runErrand));
            history.skipTo(commit);
            show.run();
            cache.forgetAll(commit);
            tree.publish(commit);
            rules.redraft();
        } catch (RuntimeException | Error halfDone) {
            refusal = "the store could not catch up with the shared storage; close it and open it again";
            throw halfDone;
        } finally {
            skipping = false;
        }
    }

    void checkOpen() {
        String reason = refusal;
        if (reason != null) {
            throw new StoreException(reason);
        }
    }

    Map<String, Long> statistics() {
        Map<String, Long> statistics = new TreeMap<>(storage.statistics());
        statistics.put("commit.last", tree.published());
        statistics.put("retries", retries.sum());
        statistics.put("transactions.open", (long) transactions.all().size());
        statistics.put("history.bytes", history.bytes());
        committer.addStatistics(statistics);
        commits.addStatistics(statistics);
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
        refusal = "the store is closed";
        transactions.all().forEach(life -> life.end(Ending.imposed("is rolled back: the store is closed")));
        housekeeper.close();
        commits.runAsLeader(committer::close);
        finishErrands();
        cache.close();
    }

    /** Waits out a skip, and says whether there was one. What was read during it may be of either side. */
    boolean awaitSkip() {
        if (skipping) {
            commits.runAsLeader(() -> {});
            return true;
        }
        return false;
    }

    /** There is at most one for each open transaction. */
    private void runErrand(Runnable errand) {
        errands.add(errand);
        housekeeper.runSoon();
    }

    private void finishErrands() {
        for (Runnable errand = errands.poll(); errand != null; errand = errands.poll()) {
            errand.run();
        }
    }

    /** Does what commits do in passing, for a store that has none. */
    private void keepHouse() {
        finishErrands();
        if (hasNews.getAndSet(false) && refusal == null) {
            refresh();
        }
        if (history.bytes() > 0) {
            commits.runAsLeader(pruner::prune);
        }
    }
}
