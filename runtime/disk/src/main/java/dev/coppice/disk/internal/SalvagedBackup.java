package dev.coppice.disk.internal;

import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.internal.backup.BackupWriter;
import dev.coppice.support.AtomicFile;
import dev.coppice.support.IoErrors;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Writes what {@link Salvage} finds as a backup. A restore creates the parents that are lost, with no attributes. */
final class SalvagedBackup {
    /** Entries could point at lost nodes, or lack sound ones. The query bundle builds an index again that has none. */
    private static final Fqn INDEX_ENTRIES = Store.HIDDEN.child("query").child("entries");

    /** The store keeps this node while a restore is unfinished. */
    private static final Fqn RESTORING = Store.HIDDEN.child("restoring");

    private SalvagedBackup() {}

    static long write(Path folder, Path file, Consumer<String> lost, Progress progress) {
        try {
            if (!Files.isDirectory(folder)) {
                throw new StorageException("cannot salvage " + folder + ": there is no such folder");
            }
            Path parent = (Files.exists(file) ? file.toRealPath() : file.toAbsolutePath()).getParent();
            if (parent != null && Files.exists(parent) && Files.isSameFile(parent, folder)) {
                throw new StorageException(file + " lies in the store's own folder; write it somewhere else");
            }
            AtomicLong count = new AtomicLong();
            AtomicFile.replace(file, out -> {
                BackupWriter backup = new BackupWriter(out);
                try {
                    Salvage.scan(folder, node -> add(node, backup, lost), lost, progress);
                } catch (UncheckedIOException failure) {
                    throw failure.getCause();
                }
                count.set(backup.finish());
            });
            return count.get();
        } catch (IOException failure) {
            throw new StorageException("cannot write " + file + ": " + IoErrors.describe(failure), failure);
        }
    }

    private static void add(StoredNode node, BackupWriter backup, Consumer<String> lost) {
        if (node.path().equals(RESTORING)) {
            lost.accept("a restore into this store did not finish, so it lacks a part of that backup");
        } else if (!node.path().startsWith(INDEX_ENTRIES)) {
            try {
                backup.add(node);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
    }
}
