package dev.coppice.store.internal;

import dev.coppice.store.Change;
import dev.coppice.store.Participant;
import dev.coppice.store.Savepoint;
import dev.coppice.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Makes each write operation of a transaction atomic, together with whatever its interceptors write. */
final class Operations {
    private static final int MAX_CASCADE = 32;

    private final Engine engine;
    private final MvccTransaction transaction;
    private final Lifecycle life;
    private final WriteSet writes;
    private final Interception interception;

    /** Set during an operation. Tells an interceptor's call from that of a second thread. */
    private @Nullable Thread running;

    private int depth;

    /** The undo mark before which an interceptor may not roll back. */
    private int floor;

    /** What the innermost operation has changed that some interceptor wants to know, if anything. */
    private @Nullable List<Change> changes;

    Operations(Engine engine, MvccTransaction transaction, WriteSet writes, Interception interception) {
        this.interception = interception;
        this.engine = engine;
        this.transaction = transaction;
        this.life = transaction.life;
        this.writes = writes;
    }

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

    void changed(Copy before, Copy after) {
        if (interception.wants(after.path())) {
            changes = changes == null ? new ArrayList<>() : changes;
            changes.add(new NodeChange(after.path(), before.state(), after.state()));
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

    void enlist(Participant participant) {
        run(() -> {
            Participants participants = life.participants == null ? new Participants() : life.participants;
            life.participants = participants;
            participants.add(participant);
            writes.onUndo(participants::undoLast);
            return true;
        });
    }

    void commit() {
        if (running == Thread.currentThread()) {
            throw new IllegalStateException("an interceptor cannot commit the transaction that called it");
        }
        enter();
        CommitRequest request = null;
        try {
            floor = writes.mark();
            interception.beforeCommit();
            request = new CommitRequest(life, transaction.reader, transaction.writer());
            if (life.participants != null) {
                life.participants.beforeCommit();
            }
            request.submitTo(engine.commits);
        } finally {
            if (life.ending() == null) {
                life.decide(Ending.ROLLED_BACK);
            }
            // They hear last, when the listeners may go on too, since they may well start transactions.
            Participants participants = life.participants;
            life.participants = null;
            exit();
            if (request != null) {
                request.locksReleased();
            }
            if (participants != null) {
                participants.end(Ending.COMMITTED.equals(life.ending()));
            }
        }
    }

    private void enter() {
        if (running != Thread.currentThread()) {
            life.startWriting();
            running = Thread.currentThread();
        } else if (depth > MAX_CASCADE) {
            throw new StoreException("interceptors set each other off more than " + MAX_CASCADE + " levels deep");
        }
        depth++;
    }

    private void exit() {
        if (--depth == 0) {
            writes.settle();
            life.writeCount = writes.copies().size();
            running = null;
            life.stopWriting();
        }
    }
}
