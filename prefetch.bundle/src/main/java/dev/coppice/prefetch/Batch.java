package dev.coppice.prefetch;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Some items, none of which is null.
 *
 * @param next the key of the following batch, or null if this is the last
 */
public record Batch<K, T>(List<T> items, @Nullable K next) {
    public Batch {
        items = List.copyOf(items);
    }
}
