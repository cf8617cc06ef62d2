package dev.coppice.store.internal.commit;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.storage.Storage;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.OpenTransactions;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;

/** The other runtimes on a shared storage, as transactions see them. With a storage of its own, a store has none. */
public final class OtherRuntimes {
    private final Storage storage;
    private final CommitPipeline pipeline;
    private final OpenTransactions transactions;
    private final boolean exist;

    /** Cleared before catching up, so an announcement either precedes that or causes another. */
    private final AtomicBoolean haveNews = new AtomicBoolean();

    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private int holdRequests;

    /** Set before the store refuses work, so whoever meets that refusal sees it. */
    private volatile boolean stopped;

    public OtherRuntimes(Storage storage, CommitPipeline pipeline, OpenTransactions transactions) {
        this.storage = storage;
        this.pipeline = pipeline;
        this.transactions = transactions;
        this.exist = storage.isShared();
    }

    public boolean exist() {
        return exist;
    }

    /**
     * Makes all that they have committed visible here.
     *
     * @throws StorageException if the storage cannot be reached
     */
    public void catchUp() {
        transactions.checkAdmitted();
        Throwable failure = exist ? pipeline.commitNothing() : null;
        if (failure != null) {
            throw new StorageException("cannot follow the shared storage: " + failure.getMessage(), failure);
        }
    }

    /** Notes that the storage has announced new commits. It does not block. */
    public void noteNews() {
        haveNews.set(true);
    }

    public void catchUpIfThereIsNews() {
        if (haveNews.getAndSet(false) && !transactions.isRefused()) {
            catchUp();
        }
    }

    /** Refuses all further work, cached reads included, and ends the open transactions. */
    public void stopTheStore(String reason, Executor callbacks) {
        stopped = true;
        transactions.refuse(reason, null);
        Ending ending = Ending.imposed("is rolled back: " + reason);
        transactions.all().forEach(life -> life.end(ending, callbacks));
    }

    public boolean hasStoppedTheStore() {
        return stopped;
    }

    /** Holds their commits back for up to that long, and catches up. {@link #letGo} must follow, even if this throws. */
    public void holdBack(Duration duration) {
        mutex.lock();
        try {
            holdRequests++;
            storage.favourThisStore(duration);
        } finally {
            mutex.unlock();
        }
        catchUp();
    }

    /** It does not throw, since it follows a commit whose outcome must not be hidden. A hold that is left lapses by itself. */
    public void letGo() {
        mutex.lock();
        try {
            if (--holdRequests == 0) {
                storage.favourThisStore(Duration.ZERO);
            }
        } catch (StorageException unreachable) {
            System.getLogger(OtherRuntimes.class.getName())
                    .log(System.Logger.Level.DEBUG, "cannot end a hold on other runtimes", unreachable);
        } finally {
            mutex.unlock();
        }
    }
}
