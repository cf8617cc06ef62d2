package dev.coppice.store;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A light handle on a path, as the store or transaction that made it sees that path.
 *
 * <p>From the store, or under {@link Isolation#READ_COMMITTED}, each call shows the latest commit; call
 * {@link #attributes} to read several attributes of one version. Under a snapshot the handle keeps its version. A
 * transaction's handles show its writes, follow its threading rule, and end with it.
 *
 * <p>Every method that reads throws {@link StorageException} if the storage fails, and a {@link StoreException} once its store
 * is closed or its transaction has ended.
 */
@ProviderType
public interface Node {
    /** The path that this handle stands for. */
    Fqn path();

    /** The last name of the path. */
    default String name() {
        return path().name();
    }

    /** Says whether there is a node at the path. */
    boolean exists();

    /** The number of the commit that last wrote the node, or 0 if it is missing or was never committed. */
    long version();

    /** An unmodifiable copy of all attributes, in the order they were added. Empty if the node is missing. */
    Map<String, Object> attributes();

    /**
     * Returns a copy of the bytes that {@link Tree#replace(Fqn, Map, byte[])} stored beside the attributes. It is empty if
     * there are none, or the node is missing. An import notes here that a node was an array, for example.
     *
     * <p>An annotation is no attribute: changes, triggers and queries do not show it. It stays through {@code put} and
     * {@code removeAttribute}, and it moves, is backed up and is removed with its node.
     */
    byte[] annotation();

    /** Returns the value, or null if the node or the attribute is missing. */
    @Nullable
    Object get(String attribute);

    /**
     * Returns a text attribute.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    String getText(String attribute);

    /**
     * Returns a long attribute.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    long getLong(String attribute);

    /**
     * Returns a double attribute, or the nearest double to a long or a decimal.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    double getDouble(String attribute);

    /**
     * Returns a decimal attribute, or a long as a decimal.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    BigDecimal getDecimal(String attribute);

    /**
     * Returns a boolean attribute.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    boolean getBoolean(String attribute);

    /**
     * Returns an instant attribute.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    Instant getInstant(String attribute);

    /**
     * Returns a copy of a bytes attribute.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    byte[] getBytes(String attribute);

    /**
     * Returns an unmodifiable copy of a list attribute.
     *
     * @throws NotFoundException if the node or the attribute is missing
     * @throws StoreException if the value has another type
     */
    List<Object> getList(String attribute);

    /** When the node {@linkplain Tree#expire(Fqn, Duration) expires}, if it has a deadline of its own. An ancestor's may be earlier. */
    Optional<Instant> deadline();

    /**
     * Returns a handle that keeps showing the state that this one shows now, whatever is written later, and also after its
     * transaction has ended. Use it to make several reads of one version. Its children and parent are ordinary handles.
     */
    Node snapshot();

    /** Returns the handle of a child, whether or not it exists. */
    Node child(String name);

    /**
     * Returns the handle of the parent.
     *
     * @throws IllegalStateException for the root
     */
    Node parent();

    /** The children, by the code points of their names. A missing node has none. */
    Nodes children();
}
