package dev.coppice.item;

import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jspecify.annotations.Nullable;

/** Items on the heap. Safe for any number of threads; each operation on one item is atomic. */
public final class VolatileItemSpace implements ItemSpace {
    private final ConcurrentSkipListSet<Item> items = new ConcurrentSkipListSet<>();

    /** Creates an empty space. */
    public VolatileItemSpace() {}

    @Override
    public void insert(Item item) {
        items.add(item);
    }

    @Override
    public void delete(Item item) {
        items.remove(item);
    }

    @Override
    public boolean exists(Item item) {
        return items.contains(item);
    }

    @Override
    public Optional<Item> last(Item prefix) {
        return within(prefix, items.lower(prefix.end()));
    }

    @Override
    public Optional<Item> next(Item prefix, Item after) {
        return within(prefix, after.compareTo(prefix) < 0 ? items.ceiling(prefix) : items.higher(after));
    }

    @Override
    public Optional<Item> previous(Item prefix, Item before) {
        return before.compareTo(prefix.end()) > 0 ? last(prefix) : within(prefix, items.lower(before));
    }

    /** Does nothing, since the items are only in memory. */
    @Override
    public void commit() {}

    private static Optional<Item> within(Item prefix, @Nullable Item found) {
        return Optional.ofNullable(found).filter(item -> item.startsWith(prefix));
    }
}
