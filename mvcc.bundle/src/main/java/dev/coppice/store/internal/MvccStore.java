package dev.coppice.store.internal;

import static dev.coppice.store.Isolation.READ_COMMITTED;

import dev.coppice.storage.Storage;
import dev.coppice.store.CheckReport;
import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Interceptor;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Progress;
import dev.coppice.store.Registration;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.TransactionInfo;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The store as its users see it. It owns its storage, and closes it. */
public final class MvccStore extends View implements Store, AutoCloseable {
    private record NamedLock(String name) {
        @Override
        public String toString() {
            return "the lock '" + name + "'";
        }
    }

    private final Engine engine;
    private final CommittedTree tree;
    private final Map<String, String> origin;

    public MvccStore(Storage storage, Mechanisms mechanisms, StoreSettings settings) {
        this(storage, mechanisms, settings, Map.of());
    }

    /** Takes also the settings by which the storage was chosen, to list among its own. */
    public MvccStore(Storage storage, Mechanisms mechanisms, StoreSettings settings, Map<String, String> origin) {
        this.engine = new Engine(storage, mechanisms, settings);
        this.tree = engine.tree;
        this.origin = origin;
    }

    /** Applies the settings to later work. */
    public void configure(StoreSettings settings) {
        engine.configure(settings);
    }

    @Override
    public Node get(Fqn path) {
        engine.checkOpen();
        return new NodeHandle(this, Objects.requireNonNull(path, "path"), null, 0);
    }

    @Override
    Version resolve(Fqn path, @Nullable Version seen, long seenAt) {
        Version version = tree.latest(path, seen, seenAt);
        engine.checkOpen();
        while (engine.awaitSkip()) {
            version = tree.latest(path);
        }
        return version;
    }

    @Override
    Slice scan(Range range, int limit) {
        try (MvccTransaction tx = new MvccTransaction(engine, READ_COMMITTED, 0, MvccTransaction.Purpose.READING)) {
            return tx.scan(range, limit);
        }
    }

    @Override
    public void put(Fqn path, String attribute, Object value) {
        update(READ_COMMITTED, tx -> tx.put(path, attribute, value));
    }

    @Override
    public void put(Fqn path, Map<String, ?> attributes) {
        update(READ_COMMITTED, tx -> tx.put(path, attributes));
    }

    @Override
    public boolean replace(Fqn path, Map<String, ?> attributes) {
        return compute(READ_COMMITTED, tx -> tx.replace(path, attributes));
    }

    @Override
    public boolean removeAttribute(Fqn path, String attribute) {
        return compute(READ_COMMITTED, tx -> tx.removeAttribute(path, attribute));
    }

    @Override
    public boolean remove(Fqn path) {
        return compute(READ_COMMITTED, tx -> tx.remove(path));
    }

    @Override
    public void move(Fqn from, Fqn to) {
        update(READ_COMMITTED, tx -> tx.move(from, to));
    }

    @Override
    public Transaction begin() {
        return begin(engine.settings().isolation());
    }

    @Override
    public Transaction begin(Isolation isolation) {
        return new MvccTransaction(
                engine, Objects.requireNonNull(isolation, "isolation"), 0, MvccTransaction.Purpose.WORK);
    }

    @Override
    public <T extends @Nullable Object> T compute(Isolation isolation, Function<? super Transaction, T> work) {
        return new RetriedWork<>(engine, Objects.requireNonNull(isolation, "isolation"), work).run();
    }

    @Override
    public <T extends @Nullable Object> T read(Function<? super Transaction, T> work) {
        try (Transaction tx =
                new MvccTransaction(engine, Isolation.REPEATABLE_READ, 0, MvccTransaction.Purpose.READING)) {
            return work.apply(tx);
        }
    }

    @Override
    public <T extends @Nullable Object> T serialize(String lock, Function<? super Transaction, T> work) {
        List<NamedLock> key = List.of(new NamedLock(Objects.requireNonNull(lock, "lock")));
        try (Rehearsal rehearsal = new Rehearsal(engine)) {
            rehearsal.run(work);
            return new RetriedWork<T>(engine, Isolation.SERIALIZABLE, work)
                    .startingWith(tx -> {
                        // As one of the transaction's own locks, so that a deadlock through it is found.
                        tx.writer().lockAhead(key);
                        tx.reader.shareScansWith(rehearsal);
                    })
                    .run();
        }
    }

    @Override
    public void refresh() {
        engine.refresh();
    }

    @Override
    public boolean isShared() {
        return engine.storage.isShared();
    }

    @Override
    public long backup(Path file) {
        return new Maintenance(engine, this).backup(file);
    }

    @Override
    public long restore(Path file) {
        return new Maintenance(engine, this).restore(file);
    }

    @Override
    public CheckReport check() {
        return new Maintenance(engine, this).check();
    }

    @Override
    public void compact(Progress progress) {
        engine.checkOpen();
        engine.storage.compact(progress);
    }

    @Override
    public Registration listen(Fqn subtree, CommitListener listener) {
        engine.checkOpen();
        return engine.listeners.add(
                Objects.requireNonNull(subtree, "subtree"), Objects.requireNonNull(listener, "listener"));
    }

    @Override
    public Registration intercept(Interceptor interceptor) {
        engine.checkOpen();
        return engine.rules.add(Objects.requireNonNull(interceptor, "interceptor"));
    }

    @Override
    public Registration intercept(String kind, RuleInterceptor interceptor) {
        engine.checkOpen();
        return engine.rules.add(kind, Objects.requireNonNull(interceptor, "interceptor"));
    }

    @Override
    public List<TransactionInfo> transactions() {
        return engine.transactions.describe(tree.published());
    }

    @Override
    public boolean kill(long transactionId) {
        return engine.transactions.all().stream()
                .anyMatch(life -> life.id() == transactionId && life.end(Ending.imposed("was killed")));
    }

    @Override
    public Map<String, String> settings() {
        Map<String, String> settings = new LinkedHashMap<>(origin);
        settings.putAll(engine.settings().describe());
        return Collections.unmodifiableMap(settings);
    }

    @Override
    public Map<String, Long> statistics() {
        engine.checkOpen();
        return Collections.unmodifiableMap(engine.statistics());
    }

    /** Rolls back the open transactions, lets commits under way finish, and closes the storage. */
    @Override
    public void close() {
        engine.close();
    }
}
