package dev.coppice.query.internal.edit;

import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaName;
import dev.coppice.store.Participant;
import dev.coppice.store.Transaction;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Ties the write locks on definitions to the transaction that changes them, and to its savepoints.
 *
 * <p>Any thread may end the transaction, also while the transaction's own thread waits for one of these locks. The ending
 * thread sets {@link #ended} and then tries the mutex; the transaction's thread leaves the mutex and then reads
 * {@link #ended}. So at least one of them releases the locks.
 */
final class PendingChange implements Participant {
    private final Transaction tx;
    private final MetaChange change;
    private final Runnable forget;

    /** Keeps two threads from using {@link #change} at once. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** The definitions whose version or rule is the transaction's own. A name is listed once for each step that made it so. */
    private final List<String> own = new CopyOnWriteArrayList<>();

    private volatile boolean ended;

    PendingChange(Transaction tx, MetaChange change, Runnable forget) {
        this.tx = tx;
        this.change = change;
        this.forget = forget;
        change.yieldWhen(() -> tx.isBlockingOthers() || !tx.isOpen());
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

    void markOwn(String name) {
        tx.enlist(committed -> own.remove(name));
        own.add(name);
    }

    boolean isOwn(String name) {
        return own.contains(name);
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
