package dev.coppice.store;

import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Nodes that are read page by page as they are iterated, so there may be more than fit in memory. Each iteration
 * reads afresh and holds nothing that needs closing.
 *
 * <p>Under a snapshot all pages show that snapshot. Otherwise each page shows the latest commit. A write of the same
 * transaction shows in the pages that are read after it.
 */
@ProviderType
public interface Nodes extends Iterable<Node> {
    /**
     * Returns the same nodes, last first. A reversed walk gives each node after its descendants. The first nodes cost what they
     * do forwards, on every storage that comes with Coppice.
     *
     * @throws UnsupportedOperationException if these nodes do not come from a store
     */
    default Nodes reversed() {
        throw new UnsupportedOperationException("only the nodes of a store can be reversed");
    }

    /** Returns a sequential stream that reads the nodes as it is consumed. */
    default Stream<Node> stream() {
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(iterator(), Spliterator.ORDERED), false);
    }

    /** Reads all the nodes into an unmodifiable list. */
    default List<Node> toList() {
        return stream().toList();
    }

    /** Counts the nodes by reading them. */
    default long count() {
        return stream().count();
    }
}
