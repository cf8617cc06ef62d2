package dev.coppice.transfer;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.transfer.internal.Export;
import dev.coppice.transfer.internal.Import;
import java.nio.file.Path;

/**
 * Moves data between files and a store, streaming, on the caller's thread. A file that cannot be read, understood or
 * written is a {@link TransferException}.
 */
public final class Transfer {
    private Transfer() {}

    /**
     * Makes each record of a file a child of {@code target}, in place of the attributes of a child of that name. The
     * whole file is checked before the first write.
     *
     * @param tree a {@link Store}, to commit in batches, or a {@link Transaction}, to write all of it there or nothing
     * @return the number of records written
     */
    public static long importFile(Path file, Tree tree, Fqn target, ImportOptions options, Observer observer) {
        return new Import(file, target, options, observer).into(tree);
    }

    /**
     * Writes a subtree in the format that the file's extension names. The file is replaced only by a complete one.
     *
     * @param tree a {@link Store}, to export a snapshot, or a {@link Transaction}, to export what it sees
     * @return the number of nodes written
     */
    public static long export(Tree tree, Fqn source, Path file, Observer observer) {
        return tree instanceof Store store
                ? store.read(tx -> export(tx, source, file, observer))
                : Export.write(tree, source, file, observer);
    }
}
