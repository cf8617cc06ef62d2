package dev.coppice.query.internal.index;

import dev.coppice.store.Change;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.List;

/**
 * Meets the writes that come before {@link IndexMaintenance} has replaced an index of format 1. Such a write replaces the
 * index itself, in its own transaction, so the old entries are never left behind the data while an older runtime trusts
 * them.
 */
final class OldIndexInterceptor implements RuleInterceptor {
    private final Store store;
    private final IndexMaintenance maintenance;

    OldIndexInterceptor(Store store, IndexMaintenance maintenance) {
        this.store = store;
        this.maintenance = maintenance;
    }

    @Override
    public boolean runsFirst() {
        return true;
    }

    @Override
    public void afterWrite(Transaction tx, String rule, Change change) {
        catchUp(tx, rule, List.of(change));
    }

    /** If another transaction has replaced the index first, the store has this one catch up with the new rule. */
    @Override
    public void catchUp(Transaction tx, String rule, List<Change> changes) {
        Index.ofRule(store, rule)
                .flatMap(outdated -> IndexCatalog.replaceOutdated(tx, outdated))
                .ifPresent(index -> {
                    tx.enlist(committed -> maintenance.runSoon());
                    new EntryWriter(store, tx, index).apply(changes);
                });
    }
}
