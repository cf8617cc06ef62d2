package dev.coppice.store;

/** How much a transaction is shielded from those that run beside it. None ever sees an uncommitted write. */
public enum Isolation {
    /** Accepted for portability. Gives {@link #READ_COMMITTED}. */
    READ_UNCOMMITTED,

    /** Each read sees the latest commit. A read followed by a write can lose an update: use get-for-update. */
    READ_COMMITTED,

    /**
     * Reads see the whole tree as it was at the first operation. Writing a node that has changed since then fails at
     * the write, unless the setting {@code store.writeSkew} is {@code accept}.
     */
    REPEATABLE_READ,

    /**
     * As {@link #REPEATABLE_READ}, and the commit fails if a node, absent path or range that was read has changed. The
     * result is as if transactions ran one at a time. One that writes nothing meets no conflict.
     */
    SERIALIZABLE
}
