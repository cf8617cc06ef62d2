package dev.coppice.store;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** What {@link Store#check} found. Immutable. */
@ProviderType
public interface CheckReport {
    /** How many nodes were read, hidden ones included. */
    long nodes();

    /** The first hundred problems, each in one line. Empty if the store is sound. */
    List<String> problems();
}
