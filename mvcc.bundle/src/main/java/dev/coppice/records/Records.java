package dev.coppice.records;

import dev.coppice.store.Fqn;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The children of one node, seen as objects of one class.
 *
 * <pre>{@code
 * record Plant(String latin, int age) {}
 *
 * Records<Plant> plants = store.records(Fqn.of("plants"), Plant.class);
 * plants.put("ash", new Plant("Fraxinus excelsior", 20));
 * store.update(tx -> plants.in(tx).remove("ash"));
 * }</pre>
 *
 * <p>It holds no data. Each call goes to the {@link Tree} that made it, follows the threading rule of that, and throws what
 * that throws. Each object is made from one version of its node. A method that reads throws {@link MappingException} if a
 * node does not fit the class.
 */
@ProviderType
public interface Records<T> {
    /** The node whose children these are. It need not exist. */
    Fqn parent();

    /** How objects become attributes and back. Use it for the nodes of a range, a query or a change. */
    Mapping<T> mapping();

    /** Returns the same view as the transaction sees it. */
    Records<T> in(Transaction transaction);

    /**
     * Returns the child of that name.
     *
     * @throws NotFoundException if there is none
     */
    T get(String name);

    /** Returns the child of that name, if there is one. */
    Optional<T> find(String name);

    /**
     * Replaces all attributes of a child by those of the object, as {@link Tree#replace(Fqn, Map)} does. The child's own
     * children stay.
     *
     * @return whether the child existed
     * @throws IllegalArgumentException if the object holds something that cannot be stored
     */
    boolean put(String name, T value);

    /**
     * Replaces a child by what the function makes of it, with no other write in between, at any isolation level. Attributes
     * that belong to no component of the class stay. Outside a transaction the function may run more than once, as in
     * {@link Store#update}.
     *
     * @return the new object
     * @throws NotFoundException if there is no child of that name
     * @throws IllegalArgumentException if the new object holds something that cannot be stored
     */
    T update(String name, UnaryOperator<T> change);

    /** Removes a child with its descendants, and says whether it was there. */
    boolean remove(String name);

    /** The children, by the code points of their names. They are read page by page, as {@link Tree#children(Fqn)} reads. */
    default Stream<T> stream() {
        return entries().map(Map.Entry::getValue);
    }

    /** The children of {@link #stream}, each with its name. */
    Stream<Map.Entry<String, T>> entries();
}
