package dev.coppice.item;

import dev.coppice.support.ByteWriter;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A tuple of booleans, longs, doubles, instants, strings and byte arrays. Immutable.
 *
 * <p>Items sort by their components in turn, so that an item comes directly before those it is a prefix of. Components
 * of different types sort in the order of that list; strings by code point, and bytes unsigned.
 */
public final class Item implements Comparable<Item> {
    /** The prefix of every item. */
    public static final Item EMPTY = new Item(new byte[0]);

    /** The most bytes that an item may take. A number takes 9, an instant 13, and text 2 more than its UTF-8. */
    public static final int MAX_BYTES = 2000;

    private final byte[] bytes;

    private Item(byte[] bytes) {
        this.bytes = bytes;
    }

    /**
     * Returns the item with these components. Narrower numbers are widened.
     *
     * @throws IllegalArgumentException if one has another type, or they are too large
     */
    public static Item of(Object... components) {
        return EMPTY.append(components);
    }

    /**
     * Reads what {@link #toBytes} wrote.
     *
     * @throws IllegalArgumentException if it is anything else
     */
    public static Item fromBytes(byte[] bytes) {
        return of(ItemCodec.decode(bytes).toArray());
    }

    /**
     * Returns this item followed by more components.
     *
     * @throws IllegalArgumentException if one has a type that items cannot hold, or the result is too large
     */
    public Item append(Object... components) {
        ByteWriter out = new ByteWriter(bytes.length + 32);
        out.write(bytes, 0, bytes.length);
        for (Object component : components) {
            ItemCodec.encode(out, component);
        }
        if (out.size() > MAX_BYTES) {
            throw new IllegalArgumentException(
                    "an item may take " + MAX_BYTES + " bytes, and this one takes " + out.size());
        }
        return new Item(out.finish());
    }

    /** Returns the components, in a list that cannot be modified. */
    public List<Object> components() {
        return ItemCodec.decode(bytes);
    }

    /** Says whether the first components of this item are all those of the other. */
    public boolean startsWith(Item prefix) {
        int length = prefix.bytes.length;
        return bytes.length >= length && Arrays.equals(bytes, 0, length, prefix.bytes, 0, length);
    }

    /** Returns bytes that sort, unsigned, as the items do, and that start with those of any prefix. They never change. */
    public byte[] toBytes() {
        return bytes.clone();
    }

    @Override
    public int compareTo(Item other) {
        return Arrays.compareUnsigned(bytes, other.bytes);
    }

    @Override
    public boolean equals(@Nullable Object object) {
        return object instanceof Item other && Arrays.equals(bytes, other.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    @Override
    public String toString() {
        return Arrays.deepToString(components().toArray());
    }

    /** Returns a bound that sorts after every item that starts with this one, and before all later items. */
    Item end() {
        byte[] bound = Arrays.copyOf(bytes, bytes.length + 1);
        bound[bytes.length] = (byte) 0xFF;
        return new Item(bound);
    }
}
