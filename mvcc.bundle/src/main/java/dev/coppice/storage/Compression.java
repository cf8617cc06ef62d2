package dev.coppice.storage;

/** How a storage compresses what it writes. It reads data of every kind, whichever is selected. */
public enum Compression {
    /** LZ4, for data that it makes smaller. */
    LZ4,
    /** No compression. */
    NONE
}
