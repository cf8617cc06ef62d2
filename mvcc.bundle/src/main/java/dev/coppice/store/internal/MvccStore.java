package dev.coppice.store.internal;

import static dev.coppice.store.Isolation.READ_COMMITTED;

import dev.coppice.item.ItemSpace;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.CheckReport;
import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Interceptor;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Progress;
import dev.coppice.store.Registration;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import dev.coppice.store.TransactionInfo;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import dev.coppice.store.internal.maintenance.Backups;
import dev.coppice.store.internal.maintenance.BatchedRemoval;
import dev.coppice.store.internal.transaction.StoredItems;
import dev.coppice.store.internal.transaction.TransactionOptions;
import dev.coppice.store.internal.transaction.Transactions;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import dev.coppice.store.internal.versions.Version;
import dev.coppice.store.internal.view.View;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The store as its users see it. It owns its storage, and closes it. */
public final class MvccStore extends View implements Store, AutoCloseable {
    private final Storage storage;
    private final @Nullable StoreOrigin origin;
    private final Assembly.Parts parts;

    // The parts that every read and write goes through.
    private final CommittedTree tree;
    private final Deadlines deadlines;
    private final OpenTransactions open;
    private final Transactions transactions;

    /** Volatile only so that new settings are seen. */
    private volatile StoreSettings settings;

    /** Opens a default store on a storage that no settings chose. */
    public MvccStore(Storage storage, Mechanisms mechanisms, StoreSettings settings) {
        this(storage, mechanisms, settings, null);
    }

    private MvccStore(Storage storage, Mechanisms mechanisms, StoreSettings settings, @Nullable StoreOrigin origin) {
        this.storage = storage;
        this.origin = origin;
        this.settings = settings;
        this.parts = Assembly.assemble(
                storage, mechanisms, settings, origin == null ? StoreOrigin.DEFAULT_NAME : origin.name());
        this.tree = parts.tree();
        this.deadlines = parts.deadlines();
        this.open = parts.open();
        this.transactions = parts.transactions();
    }

    /**
     * Opens the provider's storage, and a store on it.
     *
     * @throws StorageException if it cannot; nothing is left open then
     */
    public static MvccStore open(
            StorageProvider provider, String name, Path folder, Mechanisms mechanisms, StoreSettings settings) {
        return open(provider, name, folder, mechanisms, settings, Map.of());
    }

    /** Opens a store whose configuration has keys for its storage; see {@link dev.coppice.storage.StorageContext#settings}. */
    public static MvccStore open(
            StorageProvider provider,
            String name,
            Path folder,
            Mechanisms mechanisms,
            StoreSettings settings,
            Map<String, String> storageSettings) {
        Storage storage = provider.open(new Opening(name, folder, mechanisms, settings, storageSettings));
        return new MvccStore(storage, mechanisms, settings, new StoreOrigin(name, provider.name(), folder));
    }

    /** Applies the settings to later work. Whether the store is read-only stays as it was opened. */
    public void configure(StoreSettings next) {
        StoreSettings inForce = next.withReadOnly(settings.readOnly());
        settings = inForce;
        parts.tuning().accept(inForce);
    }

    @Override
    public Node get(Fqn path) {
        open.checkAdmitted();
        return handle(Objects.requireNonNull(path, "path"), null);
    }

    @Override
    protected Version resolve(Fqn path, @Nullable Version seen, long seenAt) {
        long earliest = deadlines.earliest();
        Version version = tree.latest(path, seen, seenAt);
        if (open.isRestricted()) {
            version = resolveRestricted(path, version);
        }
        long time = deadlines.timeIfDue(Math.min(earliest, deadlines.earliest()));
        if (time == Deadlines.NONE_DUE || path.isRoot()) {
            return version;
        }
        version =
                Deadlines.isLive(path.parent(), time, tree::latest) ? tree.latest(path, seen, seenAt) : Version.MISSING;
        return version.deadline() > time ? version : Version.MISSING;
    }

    /** What was read while the store was suspended may be from before or after the jump that it was suspended for. */
    private Version resolveRestricted(Fqn path, Version read) {
        Version version = read;
        open.checkAdmitted();
        while (open.isSuspended()) {
            parts.pipeline().awaitBatchInFlight();
            version = tree.latest(path);
        }
        open.checkAdmitted();
        return version;
    }

    @Override
    protected Slice scan(Range range, int limit) {
        return transactions.scanLatest(range, limit);
    }

    @Override
    public ItemSpace items(Fqn top) {
        return new StoredItems(this, top);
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
    public boolean replace(Fqn path, Map<String, ?> attributes, byte[] annotation) {
        return compute(READ_COMMITTED, tx -> tx.replace(path, attributes, annotation));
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
    public long removeInBatches(Fqn top, Progress progress) {
        checkWritable();
        return new BatchedRemoval(transactions, top, Objects.requireNonNull(progress, "progress")).run();
    }

    @Override
    public void move(Fqn from, Fqn to) {
        update(READ_COMMITTED, tx -> tx.move(from, to));
    }

    @Override
    public void add(Fqn path, String attribute, Number delta) {
        update(READ_COMMITTED, tx -> tx.add(path, attribute, delta));
    }

    @Override
    public String nextName(String sequence) {
        return transactions.nextName(sequence);
    }

    @Override
    public boolean expire(Fqn path, Duration timeToLive) {
        return compute(READ_COMMITTED, tx -> tx.expire(path, timeToLive));
    }

    @Override
    public boolean expire(Fqn path, Instant deadline) {
        return compute(READ_COMMITTED, tx -> tx.expire(path, deadline));
    }

    @Override
    public boolean clearDeadline(Fqn path) {
        return compute(READ_COMMITTED, tx -> tx.clearDeadline(path));
    }

    @Override
    public Transaction begin() {
        return begin(settings.isolation());
    }

    @Override
    public Transaction begin(Isolation isolation) {
        return transactions.begin(Objects.requireNonNull(isolation, "isolation"));
    }

    @Override
    public <T extends @Nullable Object> T compute(Isolation isolation, Function<? super Transaction, T> work) {
        return transactions.compute(Objects.requireNonNull(isolation, "isolation"), work);
    }

    @Override
    public <T extends @Nullable Object> T read(Function<? super Transaction, T> work) {
        try (Transaction tx = transactions.beginReading(Isolation.REPEATABLE_READ)) {
            return work.apply(tx);
        }
    }

    @Override
    public <T extends @Nullable Object> T serialize(String lock, Function<? super Transaction, T> work) {
        return transactions.serialize(Objects.requireNonNull(lock, "lock"), work);
    }

    @Override
    public void refresh() {
        parts.others().catchUp();
    }

    @Override
    public void preload(Collection<Fqn> paths) {
        open.checkAdmitted();
        tree.preload(paths);
    }

    @Override
    public void preloadForWrites(Map<Fqn, ? extends Map<String, ?>> attributesByPath) {
        open.checkAdmitted();
        if (isShared()) {
            update(Isolation.READ_COMMITTED, tx -> tx.preloadForWrites(attributesByPath));
        }
    }

    @Override
    public boolean isShared() {
        return parts.others().exist();
    }

    @Override
    public long backup(Path file) {
        return new Backups(transactions, parts.others()).backup(file);
    }

    @Override
    public long restore(Path file) {
        checkWritable();
        long nodes = new Backups(transactions, parts.others())
                .restore(file, settings.transactionLimit().bytes());
        parts.interceptors().afterRestore();
        return nodes;
    }

    @Override
    public CheckReport check() {
        open.checkAdmitted();
        return parts.check().run();
    }

    @Override
    public void compact(Progress progress) {
        checkWritable();
        storage.compact(Objects.requireNonNull(progress, "progress"));
    }

    @Override
    public Registration listen(Fqn subtree, CommitListener listener) {
        open.checkAdmitted();
        return parts.listeners()
                .add(Objects.requireNonNull(subtree, "subtree"), Objects.requireNonNull(listener, "listener"));
    }

    @Override
    public Registration intercept(Interceptor interceptor) {
        open.checkAdmitted();
        return parts.interceptors().add(Objects.requireNonNull(interceptor, "interceptor"));
    }

    @Override
    public Registration intercept(String kind, RuleInterceptor interceptor) {
        open.checkAdmitted();
        Registration registration = parts.interceptors().add(kind, Objects.requireNonNull(interceptor, "interceptor"));
        return () -> {
            // Without the interceptor, the listeners' writes under its rules would be refused.
            drainListeners();
            registration.close();
        };
    }

    @Override
    public List<TransactionInfo> transactions() {
        return open.describe(tree.published());
    }

    @Override
    public boolean kill(long transactionId) {
        return open.all().stream()
                .anyMatch(life -> life.id() == transactionId && life.end(Ending.imposed("was killed")));
    }

    @Override
    public Map<String, String> settings() {
        Map<String, String> values = new LinkedHashMap<>();
        if (origin != null) {
            values.put("store.storage", origin.storage());
            values.put("store.folder", origin.folder().toString());
        }
        values.putAll(settings.describe());
        return Collections.unmodifiableMap(values);
    }

    @Override
    public Map<String, Long> statistics() {
        // Health checks go by the figures, so a store that its storage has stopped still gives them.
        if (!parts.others().hasStoppedTheStore()) {
            open.checkAdmitted();
        }
        return Collections.unmodifiableMap(parts.statistics().get());
    }

    /** Waits until the listeners have heard of all commits so far, unless one of them is stuck. */
    public void drainListeners() {
        parts.listeners().drain();
    }

    /**
     * Lets the listeners finish before the things that they use are closed, such as queries or their own bundles. It may roll
     * back open transactions, so call it only when the store is about to be closed.
     */
    public void prepareToClose() {
        parts.shutdown().prepare();
    }

    /** Lets the listeners finish, rolls back the open transactions, lets commits under way finish, and closes the storage. */
    @Override
    public void close() {
        parts.shutdown().close();
    }

    private void checkWritable() {
        open.checkAdmitted();
        if (settings.readOnly()) {
            throw new StoreException(TransactionOptions.READ_ONLY);
        }
    }
}
