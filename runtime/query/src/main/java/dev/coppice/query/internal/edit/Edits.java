package dev.coppice.query.internal.edit;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.store.Transaction;
import dev.coppice.support.Deadline;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The open transactions that are changing definitions, and their locks in the registry.
 *
 * <p>Neither the registry nor the store sees a deadlock that runs through both. Each such cycle has a transaction that
 * waits in the registry while another waits for one of its locks in the store. So a transaction in that position gives
 * way: an editor is rolled back as by a conflict, and a reader compiles the committed definition for itself. Plain
 * writers never wait in the registry at all.
 */
public final class Edits {
    private final MetaObjectRegistry registry;
    private final Map<Transaction, PendingChange> pending = new ConcurrentHashMap<>();

    /**
     * When editors of a name began to give way. Each retry waits afresh, so without this a statement that is never closed
     * could keep an {@code update} retrying for ever.
     */
    private final Map<MetaName, Deadline> givingWay = new ConcurrentHashMap<>();

    public Edits(MetaObjectRegistry registry) {
        this.registry = registry;
    }

    public boolean isEditing(Transaction tx) {
        return pending.containsKey(tx);
    }

    /** Says whether the transaction has created, altered or dropped the definition, or replaced its rule. */
    boolean isOwn(Transaction tx, String name) {
        PendingChange change = pending.get(tx);
        return change != null && change.isOwn(name);
    }

    PendingChange begin(Transaction tx, Attachment user) {
        PendingChange change = pending.get(tx);
        if (change == null) {
            change = new PendingChange(tx, user.newChange("transaction " + tx.id()), () -> pending.remove(tx));
            pending.put(tx, change);
            try {
                tx.enlist(change);
            } catch (RuntimeException ended) {
                pending.remove(tx);
                throw ended;
            }
        }
        return change;
    }

    void lock(Transaction tx, PendingChange change, MetaName name, boolean dropping) {
        try {
            change.lock(name, dropping);
            givingWay.remove(name);
        } catch (ObjectInUseException inUse) {
            throw inUse.isRetryable() && mayRetry(name) ? tx.abort(String.valueOf(inUse.getMessage())) : inUse;
        }
    }

    private boolean mayRetry(MetaName name) {
        Duration timeout = registry.status().timeout();
        // An entry that is twice as old as the time-out is from an editor that did not retry.
        givingWay.values().removeIf(first -> new Deadline(timeout.multipliedBy(2), first.startNanos()).hasPassed());
        if (givingWay.computeIfAbsent(name, same -> Deadline.after(timeout)).hasPassed()) {
            givingWay.remove(name);
            return false;
        }
        return true;
    }
}
