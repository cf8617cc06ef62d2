package dev.coppice.query.internal;

import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaName;
import dev.coppice.store.Participant;
import dev.coppice.store.Transaction;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Ties the write locks on definitions to the transaction that changes them, and to its savepoints.
 *
 * <p>Any thread may end the transaction, also while its own is waiting for one of these locks. The ender notes the end
 * and then tries the mutex; the owner leaves the mutex and then looks for an end. So one of them releases the locks.
 */
final class PendingChange implements Participant {
    private final Transaction tx;
    private final MetaChange change;
    private final Runnable forget;
    private final ReentrantLock mutex = new ReentrantLock();
    private volatile boolean ended;

    PendingChange(Transaction tx, MetaChange change, Runnable forget) {
        this.tx = tx;
        this.change = change;
        this.forget = forget;
    }

    void lock(MetaName name, boolean dropping) {
        int savepoint = change.savepoint();
        tx.enlist(committed -> {
            if (!ended) {
                exclusively(() -> change.rollback(savepoint));
            }
        });
        exclusively(() -> {
            if (dropping) {
                change.lockToDrop(name);
            } else {
                change.lock(name);
            }
        });
    }

    @Override
    public void beforeCommit() {
        exclusively(change::prepare);
    }

    @Override
    public void ended(boolean committed) {
        if (committed) {
            change.commit();
        }
        ended = true;
        forget.run();
        closeIfEnded();
    }

    private void exclusively(Runnable step) {
        mutex.lock();
        try {
            step.run();
        } finally {
            mutex.unlock();
            closeIfEnded();
        }
    }

    private void closeIfEnded() {
        if (ended && mutex.tryLock()) {
            try {
                change.close();
            } finally {
                mutex.unlock();
            }
        }
    }
}
