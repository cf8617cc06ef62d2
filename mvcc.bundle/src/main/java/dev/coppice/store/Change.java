package dev.coppice.store;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/** What happened to one node. A move is a removal and a creation. Immutable. */
@ProviderType
public interface Change {
    /** The path of the node. */
    Fqn path();

    /** The attributes before, or null if the node was created. */
    @Nullable
    Map<String, Object> before();

    /** The attributes after, or null if the node was removed. */
    @Nullable
    Map<String, Object> after();
}
