package dev.coppice.transfer;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.transfer.internal.Export;
import dev.coppice.transfer.internal.Import;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Moves data between files and a store, streaming, on the caller's thread. */
public final class Transfer {
    private Transfer() {}

    /**
     * Makes each record of a file a child of {@code target}, in place of a record of that name. The whole file is
     * checked before the first write. If a later batch fails, the observer is told how much is committed.
     *
     * @param tree a {@link Store}, to commit in batches, or a {@link Transaction}, to write all of it there or nothing
     * @return the number of records written
     * @throws TransferException if the file cannot be read or understood, or its rows would mix with earlier ones
     * @throws dev.coppice.store.StoreException if the store refuses a write
     */
    public static long importFile(Path file, Tree tree, Fqn target, ImportOptions options, Observer observer) {
        return new Import(target, options, observer).run(file, tree);
    }

    /**
     * Copies a stream to a temporary file, and imports that as {@link #importFile} does. The format is told from the
     * content unless the options give it. The stream is read to its end and left open.
     *
     * @return the number of records written
     * @throws TransferException if the stream cannot be read or understood, or its rows would mix with earlier ones
     * @throws dev.coppice.store.StoreException if the store refuses a write
     */
    public static long importStream(InputStream in, Tree tree, Fqn target, ImportOptions options, Observer observer) {
        return new Import(target, options, observer).run(in, "the input", tree);
    }

    /**
     * Writes a subtree in the format that the file's extension names. The file is replaced only by a complete one.
     *
     * @param tree a {@link Store}, to export a snapshot, or a {@link Transaction}, to export what it sees
     * @return the number of nodes written
     * @throws dev.coppice.store.NotFoundException if there is no node at {@code source}
     * @throws TransferException if the file cannot be written, or its format cannot hold the data
     */
    public static long export(Tree tree, Fqn source, Path file, Observer observer) {
        return export(tree, source, Destination.file(file), observer);
    }

    /**
     * Writes a subtree to a file or a stream.
     *
     * @param tree a {@link Store}, to export a snapshot, or a {@link Transaction}, to export what it sees
     * @return the number of nodes written
     * @throws dev.coppice.store.NotFoundException if there is no node at {@code source}
     * @throws TransferException if the destination cannot be written, or its format cannot hold the data
     */
    public static long export(Tree tree, Fqn source, Destination destination, Observer observer) {
        return tree instanceof Store store
                ? store.read(tx -> export(tx, source, destination, observer))
                : Export.ofSubtree(tree, source, destination.rules(), observer);
    }

    /**
     * Writes some children of a node, such as the rows of a query, each with its descendants.
     *
     * @param children gives their paths in the order to write them. It may be called several times, and each stream is
     *     closed.
     * @return the number of nodes written
     * @throws TransferException if the destination cannot be written, or its format cannot hold the data
     */
    public static long exportChildren(
            Transaction tx, Fqn parent, Supplier<Stream<Fqn>> children, Destination destination, Observer observer) {
        return Export.ofRecords(tx, parent, children, destination.rules(), observer);
    }
}
