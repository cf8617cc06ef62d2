package dev.coppice.store.internal.commit;

import dev.coppice.store.StorageException;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.History;
import dev.coppice.support.SettingValues;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * One trip of a transaction through the {@link CommitQueue}. The leader records the outcome, and the queue's hand-over
 * orders that before the requester reads it.
 */
public final class CommitRequest {
    private final Lifecycle life;
    private final Footprint footprint;
    private final Set<Precedence.Claim> yieldedTo;
    private final Thread thread = Thread.currentThread();

    private boolean sentBack;
    private Precedence.@Nullable Claim mustYieldTo;
    private @Nullable Ending staleAdds;
    private History.@Nullable Entry entry;
    private @Nullable Throwable failure;
    private @Nullable CountDownLatch locksReleased;

    /** Takes the claims that the transaction has already waited for, which do not hold it back again. */
    public CommitRequest(Lifecycle life, Footprint footprint, Set<Precedence.Claim> yieldedTo) {
        this.life = life;
        this.footprint = footprint;
        this.yieldedTo = yieldedTo;
    }

    /** True if nothing was decided, and the transaction must make another trip. */
    public boolean isSentBack() {
        return sentBack;
    }

    /** The claim to wait for before the next trip, if there is one. */
    public Precedence.@Nullable Claim mustYieldTo() {
        return mustYieldTo;
    }

    /** The conflict for which the transaction must make its adds again before the next trip, if there is one. */
    public @Nullable Ending staleAdds() {
        return staleAdds;
    }

    /** Returns if the transaction is committed, and otherwise throws the reason. */
    public void checkCommitted() {
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure != null) {
            // A whole batch may share the failure, and each thread needs a stack trace of its own.
            String cause = failure instanceof StorageException ? failure.getMessage() : failure.toString();
            throw new StorageException("the commit failed: " + cause, failure);
        }
        if (!life.isCommitted()) {
            life.checkOpen();
            throw new StorageException("the commit failed: its batch was broken off");
        }
    }

    /** Lets the listeners hear of the commit. Call it once the transaction's locks are free. */
    public void releaseListeners() {
        if (locksReleased != null) {
            locksReleased.countDown();
        }
    }

    Lifecycle life() {
        return life;
    }

    Footprint footprint() {
        return footprint;
    }

    Thread thread() {
        return thread;
    }

    boolean hasYieldedTo(Precedence.Claim claim) {
        return yieldedTo.contains(claim);
    }

    void sendBack(Precedence.@Nullable Claim claim) {
        sentBack = true;
        mustYieldTo = claim;
    }

    /** Says whether it has been sent back or has failed, so that its batch must not validate it. */
    boolean isSetAside() {
        return sentBack || failure != null;
    }

    /** Sets the request aside unless its writes fit the room that is left in a batch. Returns the room after it. */
    long fitInto(long room, long maxBytes) {
        if (isSetAside() || life.ending() != null) {
            return room;
        }
        long bytes = 0;
        WorkingCopies writes = footprint.writes();
        for (int i = 0; i < writes.size(); i++) {
            bytes += writes.at(i).path().length() + writes.at(i).state().weight();
        }
        if (bytes <= room) {
            return room - bytes;
        }
        if (bytes > maxBytes) {
            fail(new StorageException("the transaction writes " + bytes + " bytes, and its storage takes at most "
                    + SettingValues.formatSize(maxBytes) + " in one commit; use several transactions"));
        } else {
            sendBack(null);
        }
        return room;
    }

    /** Makes a request that was accepted undecided again, after its commit has been taken back. */
    void reopen() {
        entry = null;
        life.reopen();
    }

    void sendBackForAdds(Ending conflict) {
        sentBack = true;
        staleAdds = conflict;
    }

    void accept(History.Entry installed) {
        entry = installed;
    }

    /** The commit that it became, or null if it was not accepted or changed nothing. */
    History.@Nullable Entry entry() {
        return entry;
    }

    void holdListenersWith(@Nullable CountDownLatch latch) {
        locksReleased = latch;
    }

    /** Allocates nothing, so that it works when memory has run out. */
    void fail(Throwable cause) {
        failure = cause;
        entry = null;
        sentBack = false;
        mustYieldTo = null;
        life.revokeCommit();
    }
}
