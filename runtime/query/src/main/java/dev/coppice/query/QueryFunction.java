package dev.coppice.query;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A function in Java. Register it as a service, and expressions can call it by name. When the service goes or is
 * replaced, whatever uses it is compiled again.
 */
@ConsumerType
public interface QueryFunction {
    /** The name that expressions call it by, which never changes. A stored definition of the same name hides it. */
    String name();

    /**
     * Called on the thread of the query or the writer, perhaps with locks held. It is trusted: no time limit stops it.
     * A throw fails the expression with a {@link QueryException}, unless it is one of the store's own exceptions.
     *
     * @param arguments values that the store can hold, maps of them, or null
     * @return a value of the same sorts
     */
    @Nullable
    Object call(List<@Nullable Object> arguments);
}
