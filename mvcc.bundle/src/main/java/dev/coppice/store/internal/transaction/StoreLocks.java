package dev.coppice.store.internal.transaction;

import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockOwner;
import dev.coppice.store.internal.commit.OtherRuntimes;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import org.jspecify.annotations.Nullable;

/** One store's use of the lock manager, which all stores of a container share. */
public final class StoreLocks {
    /** Keeps equal paths of different stores apart. A remote strategy goes by the text. */
    private record KeyInStore(String store, Object key) {
        @Override
        public String toString() {
            return key + " in the store '" + store + "'";
        }
    }

    private final LockManager manager;
    private final @Nullable String storeName;
    private final OpenTransactions transactions;
    private final OtherRuntimes others;

    /** Takes null as the name of the default store, whose lock keys are the bare paths. */
    public StoreLocks(
            LockManager manager, @Nullable String storeName, OpenTransactions transactions, OtherRuntimes others) {
        this.manager = manager;
        this.storeName = storeName;
        this.transactions = transactions;
        this.others = others;
    }

    LockOwner newOwner(Lifecycle life, int priority) {
        return manager.newOwner(life, priority);
    }

    /** The key that the lock manager knows it by. */
    Object qualify(Object key) {
        return storeName == null ? key : new KeyInStore(storeName, key);
    }

    /** Says whether other runtimes may write a node although this one holds its lock. */
    boolean mayBeBypassed() {
        return others.exist();
    }

    /** The last holder of a remote lock may have been another runtime, whose commit the new holder has to see. */
    void afterRemoteGrant() {
        others.catchUp();
    }

    /** Returns what to add to the message of a wait that timed out, if the waiter's own thread held the lock. */
    String explainTimeout(Object qualifiedKey, Lifecycle waiter) {
        return transactions
                .ownThreadsHolderOf(qualifiedKey, waiter)
                .map(holder -> "; " + holder + " is open on this same thread, which was waiting for itself:"
                        + " write through that transaction, or end it first")
                .orElse("");
    }
}
