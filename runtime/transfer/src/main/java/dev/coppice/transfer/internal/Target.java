package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Tree;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.json.Bounds;
import dev.coppice.transfer.internal.shape.Positions;
import dev.coppice.transfer.internal.shape.Shape;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The node that a file is imported into. Decides whether the file may join what is there, how its records are numbered,
 * and what shape the node has afterwards.
 */
final class Target {
    private static final int NAMES_TO_QUOTE = 3;

    private final Tree tree;
    private final Fqn path;
    private final ReadingRules.Mode mode;
    private final TextFile file;
    private final Observer observer;

    /** The shape that an earlier import left, unless this one replaces it. */
    private final Shape earlier;

    private final boolean hadChildren;

    /** Which of the earlier numbered rows the file names by a key, and so overwrites. */
    private final BitSet overwritten = new BitSet();

    private Shape incoming = new Shape.Plain();
    private long offset;
    private int width;

    Target(Tree tree, Fqn path, ReadingRules.Mode mode, TextFile file, Observer observer) {
        this.tree = tree;
        this.path = path;
        this.mode = mode;
        this.file = file;
        this.observer = observer;
        boolean kept = mode != ReadingRules.Mode.REPLACE;
        this.hadChildren = kept && tree.children(path).iterator().hasNext();
        Shape stored = kept ? Shape.of(tree.get(path)) : new Shape.Plain();
        this.earlier = hadChildren || !(stored.isKeyed() || stored.numbered() > 0) ? stored : new Shape.Plain();
    }

    Fqn path() {
        return path;
    }

    /** Says whether the file's nodes may meet older ones. */
    boolean hadChildren() {
        return hadChildren;
    }

    /** Told of each path that the first reading finds. */
    void expect(Fqn relative) {
        if (relative.depth() == 1 && Positions.isAmong(relative.name(), earlier.numbered())) {
            overwritten.set(Math.toIntExact(Positions.of(relative.name())));
        }
    }

    /** Refuses a file whose records would mix with those of an earlier one. Writes nothing. */
    void admit(Shape shape) {
        incoming = shape;
        width = Positions.widthFor(shape.numbered());
        boolean numbered = !shape.isKeyed() && !(shape instanceof Shape.Plain);
        if (!hadChildren) {
            return;
        }
        if (numbered && earlier.isKeyed()) {
            refuseAny(
                    name -> mode == ReadingRules.Mode.APPEND || !shape.hasChild(name),
                    "records that are named by a key",
                    "use --key to add to them, or --replace to remove them first");
        } else if (numbered && mode == ReadingRules.Mode.APPEND) {
            numberAfterExistingRows();
        } else if (numbered) {
            refuseAny(
                    name -> Positions.of(name) != Positions.NONE && !shape.hasChild(name),
                    "numbered rows that this file would not replace",
                    "use --append to add to them, or --replace to remove them first");
        } else if (earlier.numbered() > 0) {
            refuseAny(
                    name -> earlier.hasChild(name) && !overwritten.get((int) Positions.of(name)),
                    "numbered rows that this file would not replace",
                    "use --replace to remove them first; --append adds only rows that have no key");
        }
    }

    /** Names the record at a position of the file. */
    String nameOf(long position) {
        return Positions.name(offset + position, width);
    }

    /** Makes room for the file's nodes. */
    void prepare(Batches batches) {
        if (mode == ReadingRules.Mode.REPLACE) {
            removeChildren(batches);
            if (tree.get(path).exists()) {
                batches.adjust(1, 0, tx -> tx.replace(path, Map.of()));
            }
        } else if (offset > 0 && earlier.numbered() > 0 && width > Positions.widthFor(earlier.numbered())) {
            padExistingRows(batches);
        }
        batches.flush();
    }

    /** Writes a document's own members, and keeps the target's others, since it may hold more than this file. */
    void write(ImportedNode top, Batches batches) {
        if (top.shape() instanceof Shape.Plain) {
            batches.write(path, top.bytes(), tx -> {
                tx.put(path, top.attributes());
                return false;
            });
            return;
        }
        Map<String, Shape.Role> roles = top.shape() instanceof Shape.Members object ? object.roles() : Map.of();
        if (mode == ReadingRules.Mode.UPDATE) {
            noteKeptMembers(name -> roles.containsKey(name) || top.attributes().containsKey(name));
        }
        Shape shape = earlier instanceof Shape.Members old && top.shape() instanceof Shape.Members
                ? new Shape.Members(union(roles, old.roles()))
                : top.shape();
        batches.write(path, top.bytes(), tx -> {
            Map<String, Object> attributes =
                    new LinkedHashMap<>(tx.getForUpdate(path).attributes());
            attributes
                    .keySet()
                    .removeIf(name -> roles.getOrDefault(name, Shape.Role.ATTRIBUTE) != Shape.Role.ATTRIBUTE);
            if (shape instanceof Shape.Bare) {
                attributes.remove(Shape.VALUE);
            }
            attributes.putAll(top.attributes());
            tx.replace(path, attributes, shape.toAnnotation());
            return false;
        });
    }

    /**
     * Records what the children are, once they are written.
     *
     * @param keys the names of a keyed array's records in order, or null if they are too many to keep
     */
    void finish(@Nullable Set<String> keys, Batches batches) {
        if (incoming instanceof Shape.Plain) {
            if (!tree.get(path).exists()) {
                batches.adjust(1, 0, tx -> tx.put(path, Map.of()));
            }
            return;
        }
        byte[] annotation = shapeAfterwards(keys).toAnnotation();
        batches.adjust(1, annotation.length, tx -> {
            Node node = tx.getForUpdate(path);
            if (!Arrays.equals(node.annotation(), annotation)) {
                tx.replace(path, node.attributes(), annotation);
            }
        });
    }

    boolean wantsKeysInOrder() {
        return incoming instanceof Shape.KeyedArray;
    }

    /** Says whether importing the file again would add its records a second time. */
    boolean appendsNumberedRows() {
        return mode == ReadingRules.Mode.APPEND && incoming.numbered() > 0;
    }

    private Shape shapeAfterwards(@Nullable Set<String> keys) {
        if (incoming instanceof Shape.KeyedArray array) {
            Set<String> order = new LinkedHashSet<>();
            if (keys != null) {
                if (earlier instanceof Shape.KeyedArray old) {
                    tree.preload(old.order().stream().map(path::child).toList());
                    old.order().stream()
                            .filter(name -> !keys.contains(name)
                                    && tree.get(path.child(name)).exists())
                            .forEach(order::add);
                }
                order.addAll(keys);
            }
            return new Shape.KeyedArray(array.key(), Shape.fits(order) ? order : Set.of());
        }
        if (incoming instanceof Shape.Array array && offset > 0) {
            BitSet nulls =
                    earlier instanceof Shape.Array old ? (BitSet) old.nulls().clone() : new BitSet();
            array.nulls().stream().forEach(position -> nulls.set((int) offset + position));
            return new Shape.Array(offset + array.length(), nulls);
        }
        if (incoming instanceof Shape.Rows rows) {
            Map<String, Shape.Heading> headings = new LinkedHashMap<>();
            if (earlier instanceof Shape.Rows old && (offset > 0 || (rows.isKeyed() && old.isKeyed()))) {
                old.headings().forEach(heading -> headings.put(heading.name(), heading));
            }
            rows.headings().forEach(heading -> headings.put(heading.name(), heading));
            boolean fits = headings.size() <= Bounds.MAX_COLUMNS && Shape.fits(headings.keySet());
            return new Shape.Rows(
                    offset + rows.numbered(), rows.isKeyed(), fits ? List.copyOf(headings.values()) : rows.headings());
        }
        return incoming;
    }

    private void numberAfterExistingRows() {
        offset = earlier.numbered();
        int narrowest = Integer.MAX_VALUE;
        for (Node child : tree.children(path)) {
            if (Positions.of(child.name()) != Positions.NONE) {
                offset = Math.max(offset, Positions.of(child.name()));
                narrowest = Math.min(narrowest, child.name().length());
                width = Math.max(width, child.name().length());
            }
        }
        long last = offset + incoming.numbered();
        width = Math.max(width, Positions.widthFor(last));
        boolean hasNulls =
                incoming instanceof Shape.Array array && !array.nulls().isEmpty();
        if (last > (hasNulls ? Shape.Array.MAX_NULL_POSITION : Integer.MAX_VALUE)) {
            throw file.error(path + " has a child named " + offset + ", which is too high to number rows after it");
        }
        if (narrowest < width && earlier.numbered() == 0) {
            // Nothing shows that those names are positions rather than keys, so they are not padded.
            observer.notice(
                    "the new rows have longer numbers than the old ones, so listings will not show them in order");
        }
    }

    private void padExistingRows(Batches batches) {
        observer.notice("the existing rows get longer numbers, so that all sort in order: 1 becomes "
                + Positions.name(1, width));
        Lookahead lookahead = new Lookahead(tree, batches::flush);
        for (Node child : tree.children(path)) {
            long position = Positions.of(child.name());
            if (position != Positions.NONE && child.name().length() < width) {
                Fqn from = child.path();
                Fqn to = path.child(Positions.name(position, width));
                lookahead.expectRemoval(from);
                lookahead.expectWrite(to, ImportedNode.plain(to, child.attributes(), 0));
                lookahead.run(() -> batches.move(from, to));
            }
        }
        lookahead.drain();
    }

    private void removeChildren(Batches batches) {
        Lookahead lookahead = new Lookahead(tree, batches::flush);
        for (Node child : tree.children(path)) {
            Fqn removed = child.path();
            lookahead.expectRemoval(removed);
            lookahead.run(() -> batches.remove(removed));
        }
        lookahead.drain();
    }

    private void refuseAny(Predicate<String> leftOver, String what, String remedy) {
        tree.children(path).stream()
                .filter(child -> leftOver.test(child.name()))
                .findFirst()
                .ifPresent(child -> {
                    throw file.error(path + " has " + what + ", such as " + child.path() + "; " + remedy);
                });
    }

    private void noteKeptMembers(Predicate<String> inFile) {
        Stream<String> children = hadChildren ? tree.children(path).stream().map(Node::name) : Stream.empty();
        List<String> kept = Stream.concat(tree.get(path).attributes().keySet().stream(), children)
                .filter(inFile.negate())
                .limit(NAMES_TO_QUOTE)
                .toList();
        if (!kept.isEmpty()) {
            observer.notice(path + " keeps what the file does not have, such as " + String.join(", ", kept)
                    + "; --replace removes it");
        }
    }

    private static Map<String, Shape.Role> union(Map<String, Shape.Role> first, Map<String, Shape.Role> second) {
        Map<String, Shape.Role> all = new LinkedHashMap<>(first);
        second.forEach(all::putIfAbsent);
        return all;
    }
}
