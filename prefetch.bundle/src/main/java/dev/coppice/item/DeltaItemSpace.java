package dev.coppice.item;

import java.util.Comparator;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** A view that shows its own changes over a base, and keeps them from it until they are applied. For one thread at a time. */
public final class DeltaItemSpace implements ItemSpace {
    private final ItemSpace base;
    private final boolean minimal;
    private final Set<Item> deleted = new HashSet<>();
    private VolatileItemSpace inserted = new VolatileItemSpace();

    /**
     * Starts with no changes.
     *
     * @param minimal whether each write looks its item up in the base, which draws it into the cache, and is dropped if
     *     it would change nothing there
     */
    public DeltaItemSpace(ItemSpace base, boolean minimal) {
        this.base = base;
        this.minimal = minimal;
    }

    @Override
    public void insert(Item item) {
        if (!minimal || !base.exists(item)) {
            inserted.insert(item);
        }
        deleted.remove(item);
    }

    @Override
    public void delete(Item item) {
        if (!minimal || base.exists(item)) {
            deleted.add(item);
        }
        inserted.delete(item);
    }

    @Override
    public boolean exists(Item item) {
        return inserted.exists(item) || (!deleted.contains(item) && base.exists(item));
    }

    @Override
    public Optional<Item> last(Item prefix) {
        return nearest(
                inserted.last(prefix),
                base.last(prefix),
                item -> base.previous(prefix, item),
                Comparator.reverseOrder());
    }

    @Override
    public Optional<Item> next(Item prefix, Item after) {
        return nearest(
                inserted.next(prefix, after),
                base.next(prefix, after),
                item -> base.next(prefix, item),
                Comparator.naturalOrder());
    }

    @Override
    public Optional<Item> previous(Item prefix, Item before) {
        return nearest(
                inserted.previous(prefix, before),
                base.previous(prefix, before),
                item -> base.previous(prefix, item),
                Comparator.reverseOrder());
    }

    /** Applies the changes to the base in one step, commits that, and starts afresh. */
    @Override
    public void commit() {
        base.apply(deleted, inserted.items(Item.EMPTY).toList());
        base.commit();
        discard();
    }

    /** Forgets the changes. */
    public void discard() {
        deleted.clear();
        inserted = new VolatileItemSpace();
    }

    /** The number of insertions and deletions that {@link #commit} would apply. */
    public long changes() {
        return deleted.size() + inserted.items(Item.EMPTY).count();
    }

    /** Draws what {@link #commit} will change into the base's cache. */
    void touchChanges() {
        new ReadOnlyItemSpace(base).apply(deleted, inserted.items(Item.EMPTY).toList());
    }

    private Optional<Item> nearest(
            Optional<Item> own, Optional<Item> based, Function<Item, Optional<Item>> step, Comparator<Item> order) {
        Optional<Item> kept = based;
        while (kept.isPresent() && deleted.contains(kept.get())) {
            kept = step.apply(kept.get());
        }
        return Stream.concat(own.stream(), kept.stream()).min(order);
    }
}
