package dev.coppice.query.internal.index;

import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Has every writer maintain the indexes on what it writes. It takes no lock but those of the entries. */
final class IndexInterceptor implements RuleInterceptor {
    /** The cache is emptied when it reaches this size, which forgets the indexes that were dropped. */
    private static final int MAX_CACHED = 4096;

    private final Store store;
    private final IndexMaintenance maintenance;

    /** A rule's name holds the id of its index, so what it stands for never changes. */
    private final Map<String, Index> byRule = new ConcurrentHashMap<>();

    /** For each open transaction at REPEATABLE_READ that has written an indexed node, whether it accepts write skew. */
    private final Map<Transaction, Boolean> snapshotWriters = new ConcurrentHashMap<>();

    IndexInterceptor(Store store, IndexMaintenance maintenance) {
        this.store = store;
        this.maintenance = maintenance;
    }

    /**
     * With {@code store.writeSkew=accept}, a write starts from a node's latest version. The transaction then sees that
     * version among older ones, and two of them may even share a unique value, which no entries could describe.
     */
    boolean mayMixVersions(Transaction tx) {
        return snapshotWriters.getOrDefault(tx, false);
    }

    @Override
    public boolean runsFirst() {
        return true;
    }

    @Override
    public void afterWrite(Transaction tx, String rule, Change change) {
        if (tx.isolation() == Isolation.REPEATABLE_READ && !snapshotWriters.containsKey(tx)) {
            // The transaction is in a write, so it cannot end between these two steps.
            tx.enlist(committed -> snapshotWriters.remove(tx));
            snapshotWriters.put(tx, "accept".equals(store.settings().get("store.writeSkew")));
        }
        catchUp(tx, rule, List.of(change));
    }

    @Override
    public void catchUp(Transaction tx, String rule, List<Change> changes) {
        indexOf(tx, rule).ifPresent(index -> new EntryWriter(store, tx, index).apply(changes));
    }

    @Override
    public List<Fqn> nodesAffectedBy(String rule, Change change) {
        return indexOf(store, rule)
                .map(index -> EntryWriter.entriesChangedBy(change, index))
                .orElse(List.of());
    }

    @Override
    public void restored() {
        maintenance.resume();
    }

    @Override
    public void check(Transaction snapshot, String rule, Consumer<String> problems) {
        Index.ofRule(snapshot, rule)
                .filter(index -> IndexState.read(snapshot, index).phase() == IndexState.Phase.READY)
                .ifPresent(index -> new IndexCheck(snapshot, index, problems).run());
    }

    /** Empty if the index has been dropped since the store looked at its rules. */
    private Optional<Index> indexOf(Tree view, String rule) {
        Index cached = byRule.get(rule);
        if (cached != null) {
            return Optional.of(cached);
        }
        // A rule may be newer than the transaction's snapshot, or be its own and not committed yet.
        Optional<Index> found = Index.ofRule(store, rule).or(() -> Index.ofRule(view, rule));
        if (byRule.size() >= MAX_CACHED) {
            byRule.clear();
        }
        found.ifPresent(index -> byRule.put(rule, index));
        return found;
    }
}
