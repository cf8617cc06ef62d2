package dev.coppice.store.internal;

import dev.coppice.store.Change;
import dev.coppice.store.Interceptor;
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

    /** Set during an operation. Tells an interceptor's call from that of a second thread. */
    private @Nullable Thread running;

    private int depth;

    /** The undo mark before which an interceptor may not roll back. */
    private int floor;

    /** What the innermost operation has changed, or null if no interceptor wants to know. */
    private @Nullable List<Change> changes;

    Operations(Engine engine, MvccTransaction transaction, WriteSet writes) {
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
            List<Interceptor> interceptors = engine.interceptors;
            List<Change> made = interceptors.isEmpty() ? null : new ArrayList<>();
            changes = made;
            boolean result = operation.getAsBoolean();
            if (made != null) {
                floor = writes.mark();
                made.forEach(change -> interceptors.forEach(each -> each.afterWrite(transaction, change)));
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
        if (changes != null) {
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

    void commit(CommitRequest request) {
        if (running == Thread.currentThread()) {
            throw new IllegalStateException("an interceptor cannot commit the transaction that called it");
        }
        enter();
        try {
            List<Change> net = engine.interceptors.isEmpty() ? List.of() : writes.netChanges();
            if (!net.isEmpty()) {
                floor = writes.mark();
                engine.interceptors.forEach(each -> each.beforeCommit(transaction, net));
            }
            request.submitTo(engine.commits);
        } finally {
            if (life.ending() == null) {
                life.decide(Ending.ROLLED_BACK);
            }
            exit();
            request.locksReleased();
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
