package dev.coppice.prefetch;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The result of one fetch. Immutable.
 *
 * @param items in order; none is null
 * @param next the key of the following batch, or null if this is the last
 */
public record Batch<K, T>(List<T> items, @Nullable K next) {
    /**
     * Copies the items.
     *
     * @throws NullPointerException if one is null
     */
    public Batch {
        items = List.copyOf(items);
    }
}
