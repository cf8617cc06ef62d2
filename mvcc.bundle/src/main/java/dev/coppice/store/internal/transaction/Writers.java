package dev.coppice.store.internal.transaction;

import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.commit.OtherRuntimes;
import dev.coppice.store.internal.hooks.Interceptors;
import dev.coppice.store.internal.hooks.Listeners;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.WriteMemory;
import dev.coppice.store.internal.versions.CommittedTree;

/** Wires up the writing half of a transaction. That happens at its first write, so that readers allocate none of it. */
public final class Writers {
    /** The parts that one transaction writes with. */
    record Parts(
            WriteBudget budget,
            WriteSet writes,
            PendingAdds adds,
            Interception interception,
            Operations operations,
            Settlement settlement,
            TreeWriter tree,
            Submission submission) {}

    private final StoreLocks locks;
    private final RuleBook rules;
    private final Interceptors interceptors;
    private final Listeners listeners;
    private final WriteMemory memory;
    private final CommitPipeline pipeline;
    private final OtherRuntimes others;
    private final Preloader preloader;

    /** Volatile only so that new settings are seen. */
    private volatile TransactionOptions options;

    public Writers(
            CommittedTree tree,
            StoreLocks locks,
            RuleBook rules,
            Interceptors interceptors,
            Listeners listeners,
            WriteMemory memory,
            CommitPipeline pipeline,
            OtherRuntimes others,
            TransactionOptions options) {
        this.others = others;
        this.preloader = new Preloader(tree, rules, interceptors);
        this.locks = locks;
        this.rules = rules;
        this.interceptors = interceptors;
        this.listeners = listeners;
        this.memory = memory;
        this.pipeline = pipeline;
        this.options = options;
    }

    public void configure(TransactionOptions next) {
        options = next;
    }

    /** Says whether the committed rules include this one. */
    boolean isInForce(String kind, String name) {
        return rules.inForce().all().anyMatch(rule -> rule.is(kind, name));
    }

    Preloader preloader() {
        return preloader;
    }

    Parts create(MvccTransaction transaction, TreeReader reader, Purpose purpose, int priority) {
        TransactionOptions now = options;
        Lifecycle life = transaction.life();
        WriteBudget budget = new WriteBudget(now.limitBytes(), life, memory, pipeline);
        WriteSet writes = new WriteSet(budget);
        PathLocks pathLocks = new PathLocks(locks, listeners, life, budget, priority, purpose != Purpose.BACKGROUND);
        Interception interception = new Interception(rules, interceptors, transaction, writes);
        Operations operations = new Operations(life, writes, interception);
        NodeCopier copier = new NodeCopier(reader, life, writes, pathLocks, purpose, now.acceptWriteSkew());
        NodeWriter nodes = new NodeWriter(transaction, reader, writes, copier, interception, operations, preloader);
        PendingAdds adds = new PendingAdds(writes, budget);
        Settlement settlement = new Settlement(transaction, reader, adds, copier, nodes, operations);
        TreeWriter tree = new TreeWriter(
                transaction, reader, writes, adds, copier, nodes, settlement, operations, now.readOnly());
        return new Parts(
                budget,
                writes,
                adds,
                interception,
                operations,
                settlement,
                tree,
                new Submission(
                        life,
                        reader,
                        writes,
                        adds,
                        copier,
                        settlement,
                        tree,
                        pathLocks,
                        interception,
                        operations,
                        pipeline,
                        others));
    }
}
