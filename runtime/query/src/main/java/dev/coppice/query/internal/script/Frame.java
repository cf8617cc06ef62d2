package dev.coppice.query.internal.script;

import dev.coppice.store.Node;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The state of one call of a script: its variables, the row that a filter is testing, and any jump in progress. */
final class Frame {
    /** The statement that is making the enclosing blocks end early. */
    enum Jump {
        NONE,
        BREAK,
        CONTINUE,
        RETURN
    }

    private final Run run;
    private final @Nullable Object[] variables;
    private final @Nullable Node row;
    private Jump jump = Jump.NONE;

    Frame(Run run, int slots, @Nullable Node row) {
        this.run = run;
        this.variables = new Object[slots];
        this.row = row;
    }

    Run run() {
        return run;
    }

    @Nullable
    Object get(int slot) {
        return variables[slot];
    }

    /** Returns the value, which is also that of the assignment. */
    @Nullable
    Object set(int slot, @Nullable Object value) {
        variables[slot] = value;
        return value;
    }

    /** Only a filter has a row. */
    Node row() {
        return Objects.requireNonNull(row);
    }

    @Nullable
    Object attribute(String name) {
        Object value = row().get(name);
        run.attributeRead(name, value != null);
        return value;
    }

    boolean isJumping() {
        return jump != Jump.NONE;
    }

    boolean isReturning() {
        return jump == Jump.RETURN;
    }

    void startJump(Jump kind) {
        jump = kind;
    }

    /** Ends a {@code break} or {@code continue} at its loop, and says whether the loop goes on. */
    boolean continuesLoop() {
        run.step(1);
        boolean continues = jump == Jump.NONE || jump == Jump.CONTINUE;
        if (jump != Jump.RETURN) {
            jump = Jump.NONE;
        }
        return continues;
    }
}
