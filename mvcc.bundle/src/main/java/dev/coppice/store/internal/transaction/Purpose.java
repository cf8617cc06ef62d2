package dev.coppice.store.internal.transaction;

/** What a transaction is for. */
enum Purpose {
    WORK,
    /** The store's own work in the background, which gives up on a lock that is taken. */
    BACKGROUND,
    /** It refuses writes. */
    READING,
    /** A dry run, which takes no locks and commits nothing. */
    REHEARSAL
}
