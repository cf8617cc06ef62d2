package dev.coppice.store.internal.transaction;

import dev.coppice.item.Item;
import dev.coppice.item.ItemSpace;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An item space below a node. Each item is the name of two nodes: its bytes in hexadecimal under {@code up}, and
 * their complement under {@code down}, where the items sort backwards. So it is quick in both directions even on a storage
 * that can only scan forwards.
 */
public final class StoredItems implements ItemSpace {
    /** Sorts after every digit. It ends the names under {@code down}, so that a prefix follows its extensions there. */
    private static final String END = "g";

    private final Tree tree;
    private final Fqn top;
    private final Fqn up;
    private final Fqn down;

    public StoredItems(Tree tree, Fqn top) {
        this.tree = tree;
        this.top = top;
        this.up = top.child("up");
        this.down = top.child("down");
    }

    @Override
    public void insert(Item item) {
        apply(List.of(), List.of(item));
    }

    @Override
    public void delete(Item item) {
        apply(List.of(item), List.of());
    }

    @Override
    public boolean exists(Item item) {
        return tree.get(up.child(forwards(item))).exists();
    }

    @Override
    public Optional<Item> first(Item prefix) {
        return seek(up, forwards(prefix), forwards(prefix));
    }

    @Override
    public Optional<Item> next(Item prefix, Item after) {
        return seek(up, forwards(prefix), forwards(after) + '\0');
    }

    @Override
    public Optional<Item> last(Item prefix) {
        return seek(down, backwards(prefix), backwards(prefix));
    }

    @Override
    public Optional<Item> previous(Item prefix, Item before) {
        return seek(down, backwards(prefix), backwards(before) + END + '\0');
    }

    @Override
    public Stream<Item> items(Item prefix) {
        return tree.children(up, forwards(prefix), forwards(prefix) + END).stream()
                .map(this::decode);
    }

    @Override
    public void apply(Collection<Item> deletions, Collection<Item> insertions) {
        if (tree instanceof Store store) {
            store.update(Isolation.READ_COMMITTED, tx -> tx.items(top).apply(deletions, insertions));
        } else if (tree instanceof MvccTransaction tx) {
            tx.asOneOperation(() -> {
                for (Item item : deletions) {
                    tx.removeLeaf(up.child(forwards(item)));
                    tx.removeLeaf(down.child(backwards(item) + END));
                }
                for (Item item : insertions) {
                    tx.put(up.child(forwards(item)), Map.of());
                    tx.put(down.child(backwards(item) + END), Map.of());
                }
            });
        }
    }

    @Override
    public void commit() {
        if (tree instanceof Transaction tx) {
            tx.commit();
        }
    }

    private Optional<Item> seek(Fqn side, String prefix, String from) {
        return tree.children(side, from.compareTo(prefix) > 0 ? from : prefix, prefix + END + '\0').stream()
                .findFirst()
                .map(this::decode);
    }

    private Item decode(Node node) {
        String name = node.name();
        return Item.fromBytes(
                name.endsWith(END)
                        ? complement(HexFormat.of().parseHex(name, 0, name.length() - 1))
                        : HexFormat.of().parseHex(name));
    }

    private static String forwards(Item item) {
        return HexFormat.of().formatHex(item.toBytes());
    }

    private static String backwards(Item item) {
        return HexFormat.of().formatHex(complement(item.toBytes()));
    }

    private static byte[] complement(byte[] bytes) {
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) ~bytes[i];
        }
        return bytes;
    }
}
