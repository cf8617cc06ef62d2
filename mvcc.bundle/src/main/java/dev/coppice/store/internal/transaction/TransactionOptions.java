package dev.coppice.store.internal.transaction;

/**
 * The settings that a transaction reads at its first write.
 *
 * @param acceptWriteSkew whether REPEATABLE_READ overwrites a node that has changed since its snapshot
 * @param limitBytes the heap that the writes of one transaction may take
 */
public record TransactionOptions(boolean acceptWriteSkew, long limitBytes, boolean readOnly) {
    /** The message with which a read-only store refuses a change. */
    public static final String READ_ONLY = "the store is read-only; open it with store.readOnly=false to change it";
}
