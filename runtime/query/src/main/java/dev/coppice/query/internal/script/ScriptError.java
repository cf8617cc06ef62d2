package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;

/** A script failed. {@link Compiler#located} adds the line and column, and turns it into a {@link QueryException}. */
final class ScriptError extends RuntimeException {
    private static final long serialVersionUID = 1L;

    ScriptError(String message) {
        super(message, null, false, false);
    }
}
