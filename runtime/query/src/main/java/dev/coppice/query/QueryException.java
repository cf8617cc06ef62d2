package dev.coppice.query;

import dev.coppice.store.StoreException;

/** A query or a definition is wrong, a script failed or passed a limit, or a trigger or unique index rejected a write. */
public final class QueryException extends StoreException {
    private static final long serialVersionUID = 1L;

    /** Creates one with a message for the user. */
    public QueryException(String message) {
        super(message);
    }

    /** Creates one with a message for the user, and the failure behind it. */
    public QueryException(String message, Throwable cause) {
        super(message, cause);
    }
}
