package dev.coppice.item;

import java.util.Optional;

/**
 * A view on which a write only looks the item up, which draws it into the base's cache, and is then dropped. As safe for
 * threads as its base.
 */
public final class ReadOnlyItemSpace implements ItemSpace {
    private final ItemSpace base;

    /** Creates a view of the base, which it never changes. */
    public ReadOnlyItemSpace(ItemSpace base) {
        this.base = base;
    }

    @Override
    public void insert(Item item) {
        base.exists(item);
    }

    @Override
    public void delete(Item item) {
        base.exists(item);
    }

    @Override
    public boolean exists(Item item) {
        return base.exists(item);
    }

    @Override
    public Optional<Item> last(Item prefix) {
        return base.last(prefix);
    }

    @Override
    public Optional<Item> next(Item prefix, Item after) {
        return base.next(prefix, after);
    }

    @Override
    public Optional<Item> previous(Item prefix, Item before) {
        return base.previous(prefix, before);
    }

    /** Does nothing, since nothing was changed. */
    @Override
    public void commit() {}
}
