package dev.coppice.store.internal.transaction;

import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.Participant;
import dev.coppice.store.Savepoint;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.Participants;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.store.internal.versions.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Makes each write operation of a transaction atomic, together with whatever its interceptors write. */
final class Operations {
    private static final int MAX_CASCADE = 32;

    private final Lifecycle life;
    private final WriteSet writes;
    private final Interception interception;

    /**
     * The thread that is in an operation, which tells an interceptor's nested call from the call of a second thread. It needs
     * no ordering: a thread can only ever find itself here if it put itself here.
     */
    private @Nullable Thread running;

    private int depth;

    /** The undo mark before which an interceptor may not roll back. */
    private int floor;

    /** What the innermost operation has changed that some interceptor wants to know, if anything. */
    private @Nullable List<Change> changes;

    Operations(Lifecycle life, WriteSet writes, Interception interception) {
        this.life = life;
        this.writes = writes;
        this.interception = interception;
    }

    /** Runs the operation and then its interceptors, and undoes it all if either throws. */
    boolean run(BooleanSupplier operation) {
        enter();
        int mark = writes.mark();
        int outerFloor = floor;
        List<Change> outerChanges = changes;
        boolean complete = false;
        try {
            changes = null;
            boolean result = operation.getAsBoolean();
            if (changes != null) {
                floor = writes.mark();
                interception.afterWrite(changes);
            }
            life.checkOpen();
            complete = true;
            return result;
        } finally {
            if (!complete) {
                writes.undoTo(mark);
            }
            floor = outerFloor;
            changes = outerChanges;
            exit();
        }
    }

    /** Notes a change of the running operation, for its interceptors. */
    void changed(Fqn path, Version before, Version after) {
        if (interception.wants(path) && (before.exists() || after.exists())) {
            changes = changes == null ? new ArrayList<>() : changes;
            changes.add(new NodeChange(path, before, after));
        }
    }

    void rollback(Savepoint savepoint) {
        enter();
        try {
            writes.rollback(savepoint, floor);
        } finally {
            exit();
        }
    }

    /** Forgets a savepoint, and frees the undo steps that only it needed. */
    void release(Savepoint savepoint) {
        writes.release(savepoint);
        if (depth == 0) {
            writes.compact();
        }
    }

    void enlist(Participant participant) {
        run(() -> {
            Participants participants = life.participants();
            participants.add(participant);
            writes.onUndo(participants::undoLast);
            return true;
        });
    }

    /** Starts the last operation, in which interceptors may still write. {@link #exit} must follow. */
    void enterCommit() {
        if (running == Thread.currentThread()) {
            throw new IllegalStateException("an interceptor cannot commit the transaction that called it");
        }
        enter();
        floor = writes.mark();
    }

    /** Ends an operation. After the outermost, the transaction's locks are released if it has ended. */
    void exit() {
        if (--depth == 0) {
            writes.compact();
            running = null;
            life.stopWriting(writes.nodeCount());
        }
    }

    private void enter() {
        if (running != Thread.currentThread()) {
            life.startWriting();
            running = Thread.currentThread();
        } else if (depth > MAX_CASCADE) {
            throw new StoreException(interception.describeCascade() + " more than " + MAX_CASCADE + " levels deep");
        }
        depth++;
    }
}
