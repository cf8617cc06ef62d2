package dev.coppice.transfer.internal;

import dev.coppice.store.Node;
import dev.coppice.transfer.internal.shape.Positions;
import dev.coppice.transfer.internal.shape.Shape;
import java.util.List;
import java.util.stream.Stream;

/**
 * Finds the children that an earlier import gave to a node, and that the node's new version lacks. Children that a user
 * added are not leftovers, except in an array: it is replaced whole, since its positions now stand for other things.
 */
final class Leftovers {
    private Leftovers() {}

    /**
     * Returns the leftovers below a node that is about to be written.
     *
     * @param merged whether the node keeps the members that the file does not mention
     */
    static Stream<Node> below(Node existing, ImportedNode incoming, boolean merged) {
        if (!existing.exists()) {
            return Stream.empty();
        }
        Shape before = Shape.of(existing);
        Shape after = incoming.shape();

        boolean whole = incoming.inArray() || after instanceof Shape.Array;
        if (!whole && before instanceof Shape.Plain && !hasList(incoming)) {
            return Stream.empty();
        }
        return existing.children().stream().filter(child -> {
            String name = child.name();
            if (after.hasChild(name) || (merged && !mentions(incoming, name))) {
                return false;
            }
            return whole
                    || before.hasChild(name)
                    || (incoming.attributes().get(name) instanceof List && resemblesArray(child));
        });
    }

    private static boolean mentions(ImportedNode node, String name) {
        return node.attributes().containsKey(name)
                || (node.shape() instanceof Shape.Members object
                        && object.roles().containsKey(name));
    }

    private static boolean hasList(ImportedNode node) {
        return node.attributes().values().stream().anyMatch(List.class::isInstance);
    }

    /** Recognizes an array that was stored without a shape, as the first release stored them. */
    private static boolean resemblesArray(Node node) {
        return node.attributes().isEmpty()
                && node.children().iterator().hasNext()
                && node.children().stream().allMatch(child -> Positions.of(child.name()) != Positions.NONE);
    }
}
