package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;

/** A script went wrong. The nearest construct adds its position, and makes a {@link QueryException} of it. */
final class ScriptError extends RuntimeException {
    private static final long serialVersionUID = 1L;

    ScriptError(String message) {
        super(message, null, false, false);
    }
}
