package dev.coppice.store;

import org.osgi.annotation.versioning.ProviderType;

/** The tie between a store and a callback. Close it when the callback's bundle stops. */
@ProviderType
public interface Registration extends AutoCloseable {
    /** Ends the calls, without waiting for one that is under way. Any thread may close it, any number of times. */
    @Override
    void close();
}
