package dev.coppice.metadata.internal;

/** Who may take a cached object without waiting. An object is no more available than anything it depends on. */
enum Availability {
    OPEN,
    /** A change holds or awaits its write lock. Only holders that take no read lock may have it. */
    CHANGING,
    /** It is still being loaded, or a change is committing. Everybody waits. */
    CLOSED,
    INVALID
}
