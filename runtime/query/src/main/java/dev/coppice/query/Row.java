package dev.coppice.query;

import dev.coppice.store.Fqn;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One version of a node, as a query found it. It stays usable after its results are closed. */
public record Row(Fqn path, Map<String, Object> attributes) {
    /** The last name of the path. */
    public String name() {
        return path.name();
    }

    /** Returns the value, or null if the attribute is missing. */
    public @Nullable Object get(String attribute) {
        return attributes.get(attribute);
    }
}
