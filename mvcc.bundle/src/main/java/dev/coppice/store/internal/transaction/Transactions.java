package dev.coppice.store.internal.transaction;

import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.commit.OtherRuntimes;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Begins the transactions of one store, and runs work in them. */
public final class Transactions {
    private record NamedLock(String name) {
        @Override
        public String toString() {
            return "the lock '" + name + "'";
        }
    }

    private final OpenTransactions open;
    private final CommittedTree tree;
    private final Deadlines deadlines;
    private final Sequences sequences;
    private final PrefetchService prefetch;
    private final Writers writers;
    private final CommitPipeline pipeline;
    private final OtherRuntimes others;
    private final LongAdder retries = new LongAdder();

    public Transactions(
            Storage storage,
            OpenTransactions open,
            CommittedTree tree,
            Deadlines deadlines,
            PrefetchService prefetch,
            Writers writers,
            CommitPipeline pipeline,
            OtherRuntimes others) {
        this.open = open;
        this.tree = tree;
        this.deadlines = deadlines;
        this.sequences = new Sequences(storage, this);
        this.prefetch = prefetch;
        this.writers = writers;
        this.pipeline = pipeline;
        this.others = others;
    }

    public MvccTransaction begin(Isolation isolation) {
        return begin(isolation, Purpose.WORK, 0);
    }

    /** Begins a transaction that refuses writes. */
    public MvccTransaction beginReading(Isolation isolation) {
        return begin(isolation, Purpose.READING, 0);
    }

    /** Runs the work until it commits, as {@link Store#compute} does. */
    public <T extends @Nullable Object> T compute(Isolation isolation, Function<? super MvccTransaction, T> work) {
        return compute(isolation, Purpose.WORK, tx -> {}, work);
    }

    /** Runs work at READ_COMMITTED that waits for no lock, and throws a {@link WaitException} instead. */
    public <T extends @Nullable Object> T computeInBackground(Function<? super MvccTransaction, T> work) {
        return compute(Isolation.READ_COMMITTED, Purpose.BACKGROUND, tx -> {}, work);
    }

    /** Draws from a sequence, as {@link Store#nextName} does. */
    public String nextName(String sequence) {
        open.checkAdmitted();
        return sequences.next(Objects.requireNonNull(sequence, "sequence"));
    }

    String nextName(String sequence, Purpose purpose) {
        return purpose == Purpose.REHEARSAL ? sequences.peek(sequence) : nextName(sequence);
    }

    /** Rehearses the work and then runs it under a named lock, as {@link Store#serialize} does. */
    public <T extends @Nullable Object> T serialize(String lock, Function<? super MvccTransaction, T> work) {
        List<NamedLock> key = List.of(new NamedLock(lock));
        try (Rehearsal rehearsal =
                new Rehearsal(begin(Isolation.REPEATABLE_READ, Purpose.REHEARSAL, 0), tree, pipeline)) {
            rehearsal.run(work);
            return compute(
                    Isolation.SERIALIZABLE,
                    Purpose.WORK,
                    tx -> {
                        // As one of the transaction's own locks, so that a deadlock through it is found.
                        tx.lockBeforeSnapshot(key);
                        tx.shareScansWith(rehearsal);
                    },
                    work);
        }
    }

    /** Reads one page at the latest commit, for a reader outside any transaction. */
    public Slice scanLatest(Range range, int limit) {
        while (true) {
            try (MvccTransaction tx = beginReading(Isolation.READ_COMMITTED)) {
                try {
                    return tx.scanPage(range, limit);
                } catch (StoreException failure) {
                    Ending ending = tx.life().ending();
                    // Others' commits revoked the page's snapshot, which is nothing that this reader should hear of.
                    if (ending == null || ending.kind() == Ending.Kind.IMPOSED) {
                        throw failure;
                    }
                }
            }
            pipeline.awaitBatchInFlight();
        }
    }

    /** See {@link CommittedTree#preload}. */
    public void preload(Collection<Fqn> paths) {
        tree.preload(paths);
    }

    public long retries() {
        return retries.sum();
    }

    /** Runs the prologue at the start of each attempt, before its snapshot is taken. */
    private <T extends @Nullable Object> T compute(
            Isolation isolation,
            Purpose purpose,
            Consumer<MvccTransaction> prologue,
            Function<? super MvccTransaction, T> work) {
        // Made at the first loss, since most work has none.
        Retries losses = null;
        while (true) {
            MvccTransaction tx = begin(isolation, purpose, losses == null ? 0 : losses.priority());
            try {
                prologue.accept(tx);
                if (losses != null) {
                    losses.prepare(tx);
                }
                T result = work.apply(tx);
                tx.commitUnlessEndedByUser();
                return result;
            } catch (RuntimeException failure) {
                losses = losses == null ? new Retries(pipeline, others) : losses;
                // The ending decides, not the exception: the work may have wrapped it, or met another's conflict.
                if (!losses.shouldRetry(tx)) {
                    throw failure;
                }
                retries.increment();
            } finally {
                tx.close();
                if (losses != null) {
                    losses.finishAttempt();
                }
            }
            losses.backOff();
        }
    }

    private MvccTransaction begin(Isolation isolation, Purpose purpose, int priority) {
        Lifecycle life = open.join(isolation == Isolation.READ_UNCOMMITTED ? Isolation.READ_COMMITTED : isolation);
        return new MvccTransaction(
                life, new TreeReader(tree, deadlines, prefetch, life), this, writers, purpose, priority);
    }
}
