package dev.coppice.store.internal.transaction;

import dev.coppice.item.ItemSpace;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Participant;
import dev.coppice.store.Rules;
import dev.coppice.store.Savepoint;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.commit.ReadSet;
import dev.coppice.store.internal.hooks.Rule;
import dev.coppice.store.internal.hooks.RuleSet;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A transaction as its user sees it. It reads as a {@link TransactionView}, and passes writes on to the parts that {@link Writers} makes. */
public final class MvccTransaction extends TransactionView implements Transaction {
    private static final Instant LAST_DEADLINE = Instant.parse("9999-12-31T23:59:59Z");

    private final Lifecycle life;
    private final TreeReader reader;
    private final Transactions transactions;
    private final Writers writers;
    private final Purpose purpose;
    private final int priority;

    /** Null until the first write. */
    private Writers.@Nullable Parts writing;

    MvccTransaction(
            Lifecycle life,
            TreeReader reader,
            Transactions transactions,
            Writers writers,
            Purpose purpose,
            int priority) {
        super(life, reader);
        this.life = life;
        this.reader = reader;
        this.transactions = transactions;
        this.writers = writers;
        this.purpose = purpose;
        this.priority = priority;
    }

    @Override
    public long id() {
        return life.id();
    }

    @Override
    public Isolation isolation() {
        return life.isolation();
    }

    @Override
    public boolean isOpen() {
        return life.ending() == null;
    }

    @Override
    public ItemSpace items(Fqn top) {
        return new StoredItems(this, top);
    }

    @Override
    public Node getForUpdate(Fqn path) {
        writing().tree().lockForUpdate(path);
        return get(path);
    }

    @Override
    public void put(Fqn path, String attribute, Object value) {
        writing().tree().merge(path, AttributeCodec.encode(attribute, value));
    }

    @Override
    public void put(Fqn path, Map<String, ?> attributes) {
        writing().tree().merge(path, AttributeCodec.encode(attributes));
    }

    @Override
    public boolean replace(Fqn path, Map<String, ?> attributes) {
        return replaceEncoded(path, AttributeCodec.encode(attributes));
    }

    @Override
    public boolean replace(Fqn path, Map<String, ?> attributes, byte[] annotation) {
        return replaceEncoded(path, AttributeCodec.encode(attributes, annotation));
    }

    /** Replaces a node's attributes by ones that are already encoded, and says whether it existed. */
    public boolean replaceEncoded(Fqn path, byte[] attributes) {
        return writing().tree().replace(path, attributes);
    }

    @Override
    public boolean removeAttribute(Fqn path, String attribute) {
        return writing().tree().removeAttribute(path, attribute);
    }

    @Override
    public boolean remove(Fqn path) {
        return writing().tree().remove(path);
    }

    /**
     * Removes nodes of one depth, given in order, and returns how many were there. One scan makes sure that none has children,
     * in place of a scan for each.
     */
    public int removeSameLevel(List<Fqn> paths) {
        reader.beforeRemoval();
        int depth = paths.get(0).depth() + 1;
        Range below = new Range(
                Range.level(paths.get(0), depth).from(),
                Range.level(paths.get(paths.size() - 1), depth).to());
        boolean leaves = asStored(() -> !nodesIn(below).iterator().hasNext());
        writers.preloader().forRemovals(reader, paths);
        int removed = 0;
        for (Fqn path : paths) {
            // An interceptor of an earlier removal may have written a child.
            boolean isLeaf = leaves
                    && writing().writes().within(Range.level(path, depth)).isEmpty();
            removed += writing().tree().removeStored(path, isLeaf) ? 1 : 0;
        }
        return removed;
    }

    @Override
    public void preload(Collection<Fqn> paths) {
        life.checkOpen();
        transactions.preload(paths);
    }

    @Override
    public void preloadForWrites(Map<Fqn, ? extends Map<String, ?>> attributesByPath) {
        life.checkOpen();
        writers.preloader().forWrites(reader, attributesByPath);
    }

    @Override
    public void add(Fqn path, String attribute, Number delta) {
        writing()
                .tree()
                .add(
                        Objects.requireNonNull(path, "path"),
                        Objects.requireNonNull(attribute, "attribute"),
                        Sums.toStored(delta));
    }

    @Override
    public String nextName(String sequence) {
        writing();
        return transactions.nextName(sequence, purpose);
    }

    @Override
    public boolean expire(Fqn path, Duration timeToLive) {
        Instant now = Instant.ofEpochMilli(reader.now());
        Duration longest = Duration.between(now, LAST_DEADLINE);
        return expire(
                path,
                timeToLive.isNegative()
                        ? now
                        : timeToLive.compareTo(longest) > 0 ? LAST_DEADLINE : now.plus(timeToLive));
    }

    @Override
    public boolean expire(Fqn path, Instant deadline) {
        long millis = deadline.isBefore(Instant.EPOCH)
                ? 0
                : (deadline.isAfter(LAST_DEADLINE) ? LAST_DEADLINE : deadline).toEpochMilli();
        return writing().tree().setDeadline(path, millis);
    }

    @Override
    public boolean clearDeadline(Fqn path) {
        return writing().tree().setDeadline(path, NodeHeader.NEVER);
    }

    @Override
    public void move(Fqn from, Fqn to) {
        writing().tree().move(from, to);
    }

    @Override
    public <T extends @Nullable Object> T atomically(Function<? super Transaction, T> work) {
        Operations operations = writing().operations();
        Savepoint start = savepoint();
        try {
            return work.apply(this);
        } catch (RuntimeException | Error failure) {
            if (isOpen()) {
                rollback(start);
            }
            throw failure;
        } finally {
            operations.release(start);
        }
    }

    @Override
    public Savepoint savepoint() {
        return writing().writes().savepoint();
    }

    @Override
    public void rollback(Savepoint savepoint) {
        writing().operations().rollback(savepoint);
    }

    @Override
    public void enlist(Participant participant) {
        writing().operations().enlist(Objects.requireNonNull(participant, "participant"));
    }

    @Override
    public Rules rules() {
        life.checkOpen();
        return new Rules() {
            @Override
            public void put(String kind, String name, Fqn parent) {
                Rule rule =
                        new Rule(kind, name, parent, ThreadLocalRandom.current().nextLong());
                MvccTransaction.this.put(RuleSet.NODE, Rule.attributeOf(kind, name), rule.toStored());
            }

            @Override
            public void remove(String kind, String name) {
                removeAttribute(RuleSet.NODE, Rule.attributeOf(kind, name));
            }

            @Override
            public boolean hasSeenAllWrites(String kind, String name) {
                return writers.isInForce(kind, name)
                        && (writing == null || writing.interception().hasSeenAllWrites(kind, name));
            }
        };
    }

    @Override
    public void commit() {
        if (purpose == Purpose.REHEARSAL) {
            rollback();
        } else if (writing != null) {
            writing.submission().commit();
        } else if (!life.end(Ending.COMMITTED)) {
            life.checkOpen();
        }
    }

    @Override
    public void rollback() {
        if (isOpen()) {
            life.end(Ending.ROLLED_BACK);
        }
    }

    @Override
    public boolean isBlockingOthers() {
        return life.isBlockingOthers();
    }

    @Override
    public ConflictException abort(String cause) {
        Ending conflict = Ending.conflict(null, Objects.requireNonNull(cause, "cause"));
        life.end(conflict);
        StoreException ended = Objects.requireNonNull(life.ending()).toException(life);
        if (ended instanceof ConflictException lost) {
            return lost;
        }
        throw ended;
    }

    @Override
    public String toString() {
        return life.toString();
    }

    Slice scanPage(Range range, int limit) {
        return scan(range, limit);
    }

    Lifecycle life() {
        return life;
    }

    @Nullable
    ReadSet reads() {
        return reader.reads();
    }

    /** Commits, or throws what ended the transaction, unless the work has committed or rolled back by itself. */
    void commitUnlessEndedByUser() {
        Ending ending = life.ending();
        if (ending == null || ending.kind() != Ending.Kind.BY_ITS_USER) {
            commit();
        }
    }

    void lockBeforeSnapshot(Iterable<?> keys) {
        writing().tree().lockAll(keys);
    }

    void shareScansWith(Rehearsal rehearsal) {
        reader.shareScansWith(rehearsal);
    }

    void reserveMemory(long bytes) {
        WriteBudget budget = writing().budget();
        asOneOperation(() -> budget.reserveAhead(bytes));
    }

    void releaseMemory() {
        asOneOperation(writing().budget()::releaseReservation);
    }

    long memoryNeeded() {
        return writing == null ? 0 : writing.budget().peak();
    }

    boolean removeLeaf(Fqn path) {
        return writing().tree().removeStored(path, true);
    }

    /** Removes a subtree as it is stored, expired or not. */
    public void removeStored(Fqn top) {
        writing().tree().removeStored(top, false);
    }

    /** Locks a node and returns its deadline, even if that has passed. */
    public long lockDeadline(Fqn path) {
        return writing().tree().lockDeadline(path);
    }

    /** Runs several writes, and undoes all of them if one throws. */
    void asOneOperation(Runnable writes) {
        writing().operations().run(() -> {
            writes.run();
            return true;
        });
    }

    private Writers.Parts writing() {
        life.checkOpen();
        if (writing == null) {
            if (purpose == Purpose.READING) {
                throw new IllegalStateException("Store.read cannot write; use Store.update");
            }
            writing = writers.create(this, reader, purpose, priority);
        }
        return writing;
    }

    @Override
    Writers.@Nullable Parts writingIfBegun() {
        return writing;
    }
}
