package dev.coppice.store.internal;

import dev.coppice.storage.Storage;
import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.commit.Committer;
import dev.coppice.store.internal.commit.Follower;
import dev.coppice.store.internal.commit.Housekeeper;
import dev.coppice.store.internal.commit.OtherRuntimes;
import dev.coppice.store.internal.commit.Precedence;
import dev.coppice.store.internal.commit.Pruner;
import dev.coppice.store.internal.commit.Validator;
import dev.coppice.store.internal.hooks.Interceptors;
import dev.coppice.store.internal.hooks.Listeners;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.lifecycle.WriteMemory;
import dev.coppice.store.internal.maintenance.IntegrityCheck;
import dev.coppice.store.internal.maintenance.Reaper;
import dev.coppice.store.internal.transaction.StoreLocks;
import dev.coppice.store.internal.transaction.Transactions;
import dev.coppice.store.internal.transaction.Writers;
import dev.coppice.store.internal.versions.ColdNodes;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.NodeCache;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Wires the parts of one store, in the order of their packages, and starts it. */
final class Assembly {
    private Assembly() {}

    /**
     * The parts that the {@link MvccStore} calls.
     *
     * @param tuning hands settings to the parts that they concern
     * @param statistics collects the figures of all parts
     */
    record Parts(
            CommittedTree tree,
            Deadlines deadlines,
            OpenTransactions open,
            Listeners listeners,
            Interceptors interceptors,
            CommitPipeline pipeline,
            OtherRuntimes others,
            Transactions transactions,
            IntegrityCheck check,
            Consumer<StoreSettings> tuning,
            Supplier<Map<String, Long>> statistics,
            Shutdown shutdown) {}

    /** Closes the storage if it fails. */
    static Parts assemble(Storage storage, Mechanisms mechanisms, StoreSettings settings, String name) {
        NodeCache cache = new NodeCache(new ColdNodes(storage, mechanisms.cycles()));
        try {
            return assemble(storage, cache, mechanisms, settings, name);
        } catch (RuntimeException failure) {
            cache.close();
            throw failure;
        }
    }

    private static Parts assemble(
            Storage storage, NodeCache cache, Mechanisms mechanisms, StoreSettings settings, String name) {
        Deadlines deadlines = new Deadlines(mechanisms.clock());
        History history = new History(cache, deadlines, storage.lastCommit());
        CommittedTree tree = new CommittedTree(storage, cache, history);
        if (tree.latest(Deadlines.QUEUE).exists()) {
            deadlines.lowerTo(0);
        }

        WriteMemory memory = new WriteMemory();
        OpenTransactions open = new OpenTransactions(memory);

        RuleBook rules = new RuleBook(tree);
        Interceptors interceptors = new Interceptors();
        Listeners listeners = new Listeners();

        Housekeeper housekeeper = new Housekeeper();
        Precedence precedence = new Precedence();
        Pruner pruner = new Pruner(history, open, housekeeper);
        Validator validator = new Validator(cache, history, rules, precedence);
        Follower follower = new Follower(cache, history, tree, rules, open, housekeeper);
        Committer committer = new Committer(storage, history, tree, rules, listeners, validator, follower);
        CommitPipeline pipeline = new CommitPipeline(committer, pruner, precedence, history);
        OtherRuntimes others = new OtherRuntimes(storage, pipeline, open);

        StoreLocks locks =
                new StoreLocks(mechanisms.locks(), name.equals(StoreOrigin.DEFAULT_NAME) ? null : name, open, others);
        Writers writers = new Writers(
                tree, locks, rules, interceptors, listeners, memory, pipeline, others, settings.forTransactions());
        Transactions transactions =
                new Transactions(storage, open, tree, deadlines, mechanisms.prefetch(), writers, pipeline, others);
        Reaper reaper = new Reaper(deadlines, transactions, pipeline, settings.readOnly());

        Consumer<StoreSettings> tuning = next -> {
            storage.setDurability(next.durability());
            storage.setCompression(next.compression());
            cache.setLimits(next.cacheHeap().bytes(), next.cacheOffHeap());
            pruner.setLimit(next.historyLimit().bytes());
            memory.setCapacity(next.writeMemory());
            listeners.setTransactionLimit(next.transactionLimit().bytes());
            writers.configure(next.forTransactions());
        };
        Supplier<Map<String, Long>> statistics = () -> {
            Map<String, Long> figures = new TreeMap<>(storage.statistics());
            figures.put("commit.last", tree.published());
            figures.put("retries", transactions.retries());
            figures.put("transactions.open", (long) open.all().size());
            pipeline.addStatistics(figures);
            cache.addStatistics(figures);
            listeners.addStatistics(figures);
            reaper.addStatistics(figures);
            return figures;
        };

        tuning.accept(settings);
        storage.onFatalError(reason -> others.stopTheStore(reason, housekeeper));
        storage.onNews(() -> {
            others.noteNews();
            housekeeper.wake();
        });
        housekeeper.start(() -> {
            reaper.startIfNeeded();
            others.catchUpIfThereIsNews();
            pipeline.prune();
        });
        return new Parts(
                tree,
                deadlines,
                open,
                listeners,
                interceptors,
                pipeline,
                others,
                transactions,
                new IntegrityCheck(storage, cache, rules, interceptors, transactions),
                tuning,
                statistics,
                new Shutdown(open, listeners, reaper, housekeeper, pipeline, cache));
    }
}
