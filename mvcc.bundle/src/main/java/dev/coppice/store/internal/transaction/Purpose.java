package dev.coppice.store.internal.transaction;

/** What a transaction is for. */
enum Purpose {
    WORK,
    /** It refuses writes. */
    READING,
    /** A dry run, which takes no locks and commits nothing. */
    REHEARSAL
}
