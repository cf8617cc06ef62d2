package dev.coppice.store;

import dev.coppice.item.ItemSpace;
import dev.coppice.records.Mapping;
import dev.coppice.records.Records;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The operations on a tree of nodes. On a {@link Transaction} they are part of it; on the {@link Store} each commits
 * by itself. Every write happens whole or not at all.
 *
 * <p>A value is a {@code String}, {@code Long}, {@code Double}, {@code BigDecimal}, {@code Boolean}, {@code Instant},
 * {@code byte[]} or a {@code List} of values. Narrower numbers are widened, and a {@code BigInteger} becomes a decimal.
 * Anything else is an {@link IllegalArgumentException}. Values are copied on the way in and on the way out.
 *
 * <p>Every write throws {@link IllegalArgumentException} for a path or a node beyond the limits below, and a
 * {@link StoreException} if an interceptor refuses it, a wait for a lock times out, or the storage fails.
 */
@ProviderType
public interface Tree {
    /** The most names that a stored path may have. */
    int MAX_DEPTH = 512;

    /** The most {@code char}s that a stored name may have. */
    int MAX_NAME_LENGTH = 4096;

    /** The most bytes that a node's attributes may take, with text as UTF-8 and up to 16 more for each value. */
    int MAX_NODE_BYTES = 16 << 20;

    /** How deep lists may be nested. */
    int MAX_LIST_NESTING = 32;

    /** The root, which always exists. */
    default Node root() {
        return get(Fqn.ROOT);
    }

    /** Returns a handle for the path, whether or not a node {@linkplain Node#exists exists} there. */
    Node get(Fqn path);

    /** The children of a node, by the code points of their names. A missing node has none. */
    default Nodes children(Fqn parent) {
        return children(parent, null, null);
    }

    /**
     * The children whose names lie in a range.
     *
     * @param from the first name to include, or null to start at the first child
     * @param to the first name to leave out, or null to go on to the last child
     */
    Nodes children(Fqn parent, @Nullable String from, @Nullable String to);

    /** A node and all its descendants, each before its children. */
    Nodes walk(Fqn top);

    /** Sets one attribute. Creates the node and its ancestors if they are missing. */
    void put(Fqn path, String attribute, Object value);

    /** Sets these attributes and keeps the others. Creates the node and its ancestors if they are missing. */
    void put(Fqn path, Map<String, ?> attributes);

    /**
     * Sets these attributes, and removes the others and any {@linkplain Node#annotation annotation}. Creates the node
     * and its ancestors if they are missing.
     *
     * @return whether the node existed
     */
    boolean replace(Fqn path, Map<String, ?> attributes);

    /**
     * Replaces a node's attributes and its {@linkplain Node#annotation annotation} in one write. Creates the node and its
     * ancestors if they are missing.
     *
     * @param annotation counts towards {@link #MAX_NODE_BYTES}; empty for none
     * @return whether the node existed
     * @throws IllegalArgumentException if a value has no stored type, or the node would be too large
     */
    boolean replace(Fqn path, Map<String, ?> attributes, byte[] annotation);

    /** Removes one attribute, and says whether it was there. */
    boolean removeAttribute(Fqn path, String attribute);

    /**
     * Removes a node with all its descendants, and says whether it was there.
     *
     * @throws IllegalArgumentException for the root
     */
    boolean remove(Fqn path);

    /**
     * Moves a subtree so that {@code to} is its new path, and creates the missing ancestors of that.
     *
     * @throws NotFoundException if there is no node at {@code from}
     * @throws IllegalArgumentException if {@code to} exists, or lies inside the subtree
     */
    void move(Fqn from, Fqn to);

    /**
     * Returns the children of a node as objects of a record or DTO class, which {@link Mapping} describes.
     *
     * @throws IllegalArgumentException if the class cannot be stored without a converter
     */
    default <T> Records<T> records(Fqn parent, Class<T> type) {
        return records(parent, Mapping.of(type));
    }

    /** Returns the children of a node as the objects that a mapping makes of them. */
    <T> Records<T> records(Fqn parent, Mapping<T> mapping);

    /**
     * Adds to a number, in a way that does not conflict with other adds. A missing node or attribute counts as 0. Longs stay longs, and
     * become a decimal rather than overflow; a decimal on either side gives a decimal, and otherwise a double gives a double.
     *
     * <p>A transaction applies its adds at its commit, to the newest value, and interceptors hear of them then. If it reads or
     * writes the node before that, or gives an ancestor a deadline, or queries an index that may cover it, the add
     * becomes an ordinary write at that point. So does an add below a node with a deadline that it has written. Removing an
     * expired ancestor, or creating one that a trigger watches, is an ordinary write too. Those writes can conflict.
     *
     * @throws IllegalArgumentException if the delta is not a finite number of a stored type
     * @throws StoreException when the add is applied, if the attribute holds something other than a number
     */
    void add(Fqn path, String attribute, Number delta);

    /**
     * Returns a name that this sequence has never given, across crashes and runtimes: a number from 1 up, padded to 19 digits so
     * that later names sort after earlier ones. Numbers may be skipped, and a rollback does not give one back.
     *
     * @param sequence any name; a sequence starts when it is first used
     * @throws StorageException if the reservation of more numbers cannot be stored
     */
    String nextName(String sequence);

    /**
     * Has a node removed with its subtree after this time, in place of any deadline that it had. From the deadline on, no read
     * that begins returns them; a snapshot judges by the time at which it was taken. The removal follows within moments, as
     * an ordinary commit. The deadline stays through {@code put}, {@code replace} and {@code move}.
     *
     * @return false if there is no such node, or it has expired already
     * @throws IllegalArgumentException for the root or a hidden node
     */
    boolean expire(Fqn path, Duration timeToLive);

    /**
     * Has a node removed with its subtree at this time of the system clock, to the millisecond; see
     * {@link #expire(Fqn, Duration)}.
     *
     * @return false if there is no such node, or it has expired already
     * @throws IllegalArgumentException for the root or a hidden node
     */
    boolean expire(Fqn path, Instant deadline);

    /**
     * Lifts the node's own deadline, if it has one.
     *
     * @return false if there is no such node, or it has expired already
     * @throws IllegalArgumentException for the root or a hidden node
     */
    boolean clearDeadline(Fqn path);

    /**
     * Reads nodes into the cache in a few round trips, before work that would read or write them one by one. It does nothing unless
     * the storage is shared. It takes no lock, and no commit depends on what it reads.
     *
     * @throws StorageException if the storage fails
     */
    void preload(Collection<Fqn> paths);

    /**
     * Does {@link #preload} for nodes that are about to get these attributes, or, with an empty map, to be removed. It also reads
     * what those writes may look at: ancestors, the nearest descendants, and index entries. Pass some hundreds at a time.
     *
     * @throws StorageException if the storage fails
     */
    void preloadForWrites(Map<Fqn, ? extends Map<String, ?>> attributesByPath);

    /**
     * Returns a durable item space that is kept below a node, which should have no other use. On the store, each write
     * commits by itself. On a transaction, writes are part of it, and {@link ItemSpace#commit} commits it.
     */
    ItemSpace items(Fqn top);
}
