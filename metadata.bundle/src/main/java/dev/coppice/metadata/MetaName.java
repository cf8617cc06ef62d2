package dev.coppice.metadata;

import java.util.Objects;

/** Names an object. The kind picks its {@link MetaLoader}. */
public record MetaName(String kind, String name) {
    /**
     * Creates a name.
     *
     * @throws NullPointerException if either part is null
     */
    public MetaName {
        Objects.requireNonNull(kind, "kind");
        Objects.requireNonNull(name, "name");
    }

    @Override
    public String toString() {
        return kind + " '" + name + "'";
    }
}
