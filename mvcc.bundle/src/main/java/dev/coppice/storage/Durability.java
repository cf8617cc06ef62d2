package dev.coppice.storage;

/** What an acknowledged commit survives. */
public enum Durability {
    /** A power cut. */
    SYNC,

    /** The death of the process at once, and a power cut within a second. */
    WRITE
}
