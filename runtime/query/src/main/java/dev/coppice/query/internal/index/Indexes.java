package dev.coppice.query.internal.index;

import dev.coppice.query.QueryException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Participant;
import dev.coppice.store.Registration;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The indexes of one store, as planners and editors use them. It enforces them from {@link #start} to {@link #close}. */
public final class Indexes implements AutoCloseable {
    /** How many children a new unique index is checked against while its definition can still be refused. */
    private static final int EARLY_CHECK_ROWS = 100_000;

    private static final int EARLY_CHECK_CHARS = 4 << 20;

    private final Store store;
    private final IndexBuilder builder;
    private final IndexMaintenance maintenance;
    private final IndexInterceptor interceptor;
    private final List<Registration> registrations = new ArrayList<>();

    /** The dropper is given an index that cannot be built. It must leave a later index of the same name alone. */
    public Indexes(Store store, Consumer<Index> dropper) {
        BackgroundWrites writes = new BackgroundWrites(store);
        this.store = store;
        this.builder = new IndexBuilder(store, writes, dropper);
        this.maintenance = new IndexMaintenance(store, writes, builder);
        this.interceptor = new IndexInterceptor(store, maintenance);
    }

    public void start() {
        registrations.add(store.intercept(IndexCatalog.RULE_KIND, interceptor));
        registrations.add(store.intercept(IndexCatalog.OLD_RULE_KIND, new OldIndexInterceptor(store, maintenance)));
        maintenance.start();
    }

    /**
     * The indexes on a parent's children that may be {@linkplain #isUsable usable}. They are read outside the transaction,
     * which would otherwise conflict with the creation of any index at all.
     */
    public List<Index> candidatesOn(Fqn parent) {
        return IndexCatalog.builtOn(store, parent);
    }

    /** Says whether the entries that the transaction sees describe exactly the children that it sees. */
    public boolean isUsable(Transaction tx, Index index) {
        return tx.rules().hasSeenAllWrites(IndexCatalog.RULE_KIND, index.rule())
                && !interceptor.mayMixVersions(tx)
                && isReady(tx, index);
    }

    public boolean isReady(Tree view, Index index) {
        return index.isDefinedIn(view) && IndexState.read(view, index).phase() == IndexState.Phase.READY;
    }

    /** Adds an index in a transaction that does nothing else. Once that has committed, {@link #build} must follow. */
    public void add(Transaction tx, Index index) {
        checkUnique(tx, index);
        IndexCatalog.add(tx, index, IndexState.Phase.CREATING);
        tx.enlist(committed -> {
            if (!committed) {
                builder.release(index);
            }
        });
        builder.reserve(index);
    }

    /** Returns when the index is ready, or throws {@link QueryException} after dropping it for a clash. */
    public void build(Index index) {
        try {
            builder.build(index);
        } finally {
            builder.release(index);
        }
    }

    /** Adds an index in a user's transaction, whose commit checks it again and then builds it. */
    public void addAndBuildAtCommit(Transaction tx, Index index) {
        checkUnique(tx, index);
        IndexCatalog.add(tx, index, IndexState.Phase.CREATED);
        tx.enlist(new Participant() {
            @Override
            public void beforeCommit() {
                if (index.isDefinedIn(tx)) {
                    checkUnique(tx, index);
                }
            }

            @Override
            public void ended(boolean committed) {
                if (committed) {
                    build(index);
                } else {
                    builder.release(index);
                }
            }
        });
        builder.reserve(index);
    }

    public void remove(Transaction tx, Index index) {
        IndexCatalog.remove(tx, index);
        tx.enlist(committed -> maintenance.runSoon());
    }

    /** Says that another runtime has changed a definition, which may have left an index to rebuild or remove. */
    public void definitionsChanged() {
        maintenance.runSoon();
    }

    /** The interceptors go first. That lets the store's listeners finish, whose writes need the indexes. */
    @Override
    public void close() {
        registrations.forEach(Registration::close);
        maintenance.close();
    }

    private static void checkUnique(Transaction tx, Index index) {
        if (!index.definition().unique()) {
            return;
        }
        Map<String, String> owners = new HashMap<>();
        Iterator<Node> children = tx.children(index.parent()).iterator();
        for (int rows = 0, chars = 0;
                rows < EARLY_CHECK_ROWS && chars < EARLY_CHECK_CHARS && children.hasNext();
                rows++) {
            Node child = children.next();
            List<?> values = index.valuesOf(child::get);
            if (index.isExclusive(values)) {
                String key = IndexKeys.keysOf(values);
                String owner = owners.put(key, child.name());
                if (owner != null) {
                    throw index.clash(values, child.name(), owner);
                }
                chars += key.length() + child.name().length();
            }
        }
    }
}
