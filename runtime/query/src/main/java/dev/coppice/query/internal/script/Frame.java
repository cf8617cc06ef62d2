package dev.coppice.query.internal.script;

import dev.coppice.store.Node;
import org.jspecify.annotations.Nullable;

/** The variables of one call, and how it is leaving its statements. */
final class Frame {
    enum Exit {
        NONE,
        BREAK,
        CONTINUE,
        RETURN
    }

    final Run run;
    final @Nullable Object[] locals;
    final @Nullable Node row;
    Exit exit = Exit.NONE;

    Frame(Run run, int size, @Nullable Node row) {
        this.run = run;
        this.locals = new Object[size];
        this.row = row;
    }
}
