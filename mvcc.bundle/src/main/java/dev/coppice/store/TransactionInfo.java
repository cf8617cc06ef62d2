package dev.coppice.store;

import java.time.Duration;
import org.osgi.annotation.versioning.ProviderType;

/** An open transaction, as it was when it was listed. Immutable. */
@ProviderType
public interface TransactionInfo {
    /** The number that {@link Store#kill} takes. */
    long id();

    /** The level in force. */
    Isolation isolation();

    /** The time since it began. */
    Duration age();

    /** The name of the thread that began it. */
    String owner();

    /** The number of nodes it has written. */
    int writes();

    /** How many commits have been made since its snapshot, whose old versions it keeps in memory. */
    long commitsBehind();
}
