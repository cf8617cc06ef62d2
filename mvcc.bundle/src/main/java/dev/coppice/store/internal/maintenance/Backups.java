package dev.coppice.store.internal.maintenance;

import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.backup.BackupWriter;
import dev.coppice.store.internal.commit.OtherRuntimes;
import dev.coppice.store.internal.hooks.RuleSet;
import dev.coppice.store.internal.transaction.MvccTransaction;
import dev.coppice.store.internal.transaction.Transactions;
import dev.coppice.store.internal.versions.Paths;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Version;
import dev.coppice.store.internal.view.View;
import dev.coppice.support.AtomicFile;
import dev.coppice.support.IoErrors;
import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Writes a snapshot of a store to a file, and fills an empty store from one. */
public final class Backups {
    /** Exists while a restore is unfinished, and holds the checksum of its file. */
    static final Fqn RESTORING = Store.HIDDEN.child("restoring");

    /** A restore commits when its nodes take this much heap, or a quarter of the transaction limit. */
    private static final long BATCH_BYTES = 1 << 20;

    private static final int NODE_OVERHEAD = 400;

    private final Transactions transactions;
    private final OtherRuntimes others;

    public Backups(Transactions transactions, OtherRuntimes others) {
        this.transactions = transactions;
        this.others = others;
    }

    /** Returns the number of nodes written. */
    public long backup(Path file) {
        others.catchUp();
        try (MvccTransaction snapshot = transactions.beginReading(Isolation.REPEATABLE_READ)) {
            if (snapshot.get(RESTORING).exists()) {
                throw new StoreException(
                        "a restore did not finish, so the data is incomplete; run it again with the same file");
            }
            AtomicLong count = new AtomicLong();
            AtomicFile.replace(file, out -> {
                BackupWriter backup = new BackupWriter(out);
                for (Iterator<StoredNode> nodes = allNodes(snapshot); nodes.hasNext(); ) {
                    backup.add(nodes.next());
                }
                count.set(backup.finish());
            });
            return count.get();
        } catch (IOException failure) {
            throw new StorageException("cannot back up to " + file + ": " + IoErrors.describe(failure), failure);
        }
    }

    /** Returns the number of nodes read. */
    public long restore(Path file, long transactionLimit) {
        try {
            int checksum = read(file, block -> {});
            others.catchUp();
            transactions.compute(Isolation.SERIALIZABLE, tx -> markRestoring(tx, checksum));
            Restore restore = new Restore(Math.min(BATCH_BYTES, transactionLimit / 4));
            if (read(file, restore::write) != checksum) {
                throw new IOException("it changed while it was being read");
            }
            return restore.finish();
        } catch (IOException failure) {
            throw new StorageException("cannot restore " + file + ": " + IoErrors.describe(failure), failure);
        }
    }

    /** Every node, hidden and expired ones included, with parents before their children. */
    static Iterator<StoredNode> allNodes(MvccTransaction snapshot) {
        snapshot.showStoredFromNowOn();
        return snapshot.nodesIn(Range.everything()).stream()
                .map(node -> {
                    Version version = View.versionOf(node);
                    return new StoredNode(node.path(), version.commit(), Objects.requireNonNull(version.attributes()));
                })
                .iterator();
    }

    /** Returns false if the same restore was begun before. */
    private static boolean markRestoring(MvccTransaction tx, int checksum) {
        tx.showStoredFromNowOn();
        if (Long.valueOf(checksum).equals(tx.get(RESTORING).get("checksum"))) {
            return false;
        }
        if (tx.children(Fqn.ROOT).iterator().hasNext()
                || Stream.concat(Stream.of(tx.root()), tx.walk(Store.HIDDEN).stream())
                        .anyMatch(node -> !node.attributes().isEmpty())) {
            throw new StoreException("a restore needs an empty store, and this one has data; use a new folder");
        }
        tx.put(RESTORING, "checksum", checksum);
        return true;
    }

    private static int read(Path file, Consumer<List<StoredNode>> blocks) throws IOException {
        try (InputStream in = new BufferedInputStream(new FileInputStream(file.toFile()))) {
            return BackupReader.read(in, blocks);
        }
    }

    /** Writes the nodes of a backup in batches. The rules come last, so that they do not act on what they have produced. */
    private final class Restore {
        private final long batchBytes;
        private byte[] rules = Version.NO_ATTRIBUTES;
        private long count;

        Restore(long batchBytes) {
            this.batchBytes = batchBytes;
        }

        void write(List<StoredNode> block) {
            List<StoredNode> batch = new ArrayList<>();
            long bytes = 0;
            for (StoredNode node : block) {
                count++;
                if (node.path().equals(RuleSet.NODE)) {
                    rules = node.attributes();
                    continue;
                }
                long weight = NODE_OVERHEAD + Paths.weight(node.path()) + node.attributes().length;
                if (bytes + weight > batchBytes) {
                    commit(batch);
                    bytes = 0;
                }
                batch.add(node);
                bytes += weight;
            }
            commit(batch);
        }

        long finish() {
            transactions.compute(Isolation.SERIALIZABLE, tx -> {
                tx.replaceEncoded(RuleSet.NODE, rules);
                return tx.remove(RESTORING);
            });
            return count;
        }

        private void commit(List<StoredNode> batch) {
            if (others.exist()) {
                transactions.preload(batch.stream().map(StoredNode::path).toList());
            }
            transactions.compute(Isolation.READ_COMMITTED, tx -> {
                tx.showStoredFromNowOn();
                batch.forEach(node -> tx.replaceEncoded(node.path(), node.attributes()));
                return true;
            });
            batch.clear();
        }
    }
}
