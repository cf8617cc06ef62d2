package dev.coppice.item;

import java.util.Collection;
import java.util.Optional;
import java.util.stream.Stream;
import org.osgi.annotation.versioning.ConsumerType;

/** An ordered set of items. Each implementation says who may use it at once. */
@ConsumerType
public interface ItemSpace {
    /** Adds the item, if it is not there. */
    void insert(Item item);

    /** Removes the item, if it is there. */
    void delete(Item item);

    /** Says whether exactly this item is there. */
    boolean exists(Item item);

    /** Returns the least item that starts with the prefix. */
    default Optional<Item> first(Item prefix) {
        return exists(prefix) ? Optional.of(prefix) : next(prefix, prefix);
    }

    /** Returns the greatest item that starts with the prefix. */
    Optional<Item> last(Item prefix);

    /** Returns the least item that starts with the prefix and is greater than {@code after}, which need not exist. */
    Optional<Item> next(Item prefix, Item after);

    /** Returns the greatest item that starts with the prefix and is less than {@code before}, which need not exist. */
    Optional<Item> previous(Item prefix, Item before);

    /** Returns the items that start with the prefix, in order, each found when it is reached. */
    default Stream<Item> items(Item prefix) {
        return Stream.iterate(first(prefix), Optional::isPresent, item -> next(prefix, item.orElseThrow()))
                .map(Optional::orElseThrow);
    }

    /** Deletes some items and inserts others. A durable space does all of it or none. */
    default void apply(Collection<Item> deletions, Collection<Item> insertions) {
        deletions.forEach(this::delete);
        insertions.forEach(this::insert);
    }

    /** Makes the changes so far durable, or passes them on to the space beneath, if this space can do either. */
    void commit();
}
