package dev.coppice.store.internal;

import dev.coppice.storage.StoredNode;
import dev.coppice.store.CheckReport;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Nodes;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import dev.coppice.store.TransactionEndedException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.codec.AttributeCodec;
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
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Backup, restore and check. Each goes through ordinary transactions, and so works on every storage. */
final class Maintenance {
    /** Exists while a restore is unfinished, and holds the checksum of its file. */
    private static final Fqn RESTORING = Store.HIDDEN.child("restoring");

    private static final int MAX_PROBLEMS = 100;
    private static final int RESTORE_BATCH = 2000;

    private record Report(long nodes, List<String> problems) implements CheckReport {}

    private final Engine engine;
    private final Store store;

    Maintenance(Engine engine, Store store) {
        this.engine = engine;
        this.store = store;
    }

    long backup(Path file) {
        store.refresh();
        try (MvccTransaction snapshot = snapshot()) {
            if (snapshot.get(RESTORING).exists()) {
                throw new StoreException(
                        "a restore did not finish, so the data is incomplete; run it again with the same file");
            }
            AtomicLong count = new AtomicLong();
            AtomicFile.replace(
                    file,
                    out -> count.set(
                            BackupFormat.write(out, everything(snapshot).iterator())));
            return count.get();
        } catch (IOException failure) {
            throw new StorageException("cannot back up to " + file + ": " + IoErrors.describe(failure), failure);
        }
    }

    long restore(Path file) {
        try {
            int checksum = read(file, block -> {});
            store.refresh();
            store.update(tx -> begin(tx, checksum));
            AtomicLong count = new AtomicLong();
            AtomicReference<byte[]> rules = new AtomicReference<>(Version.NO_ATTRIBUTES);
            if (read(file, block -> count.addAndGet(write(block, rules))) != checksum) {
                throw new IOException("it changed while it was being read");
            }
            // The rules come last, so that they do not act on what they have already produced.
            store.update(tx -> {
                ((MvccTransaction) tx).writer().replace(RuleBook.NODE, Objects.requireNonNull(rules.get()));
                tx.remove(RESTORING);
            });
            return count.get();
        } catch (IOException failure) {
            throw new StorageException("cannot restore " + file + ": " + IoErrors.describe(failure), failure);
        }
    }

    CheckReport check() {
        List<String> found = new ArrayList<>();
        Consumer<String> problems = problem -> {
            if (found.size() < MAX_PROBLEMS) {
                found.add(problem);
            }
        };
        AtomicLong count = new AtomicLong();
        reporting(problems, () -> engine.storage.check(problems));
        // It is the storage's rows that are in question.
        engine.cache.pages.clear();
        try (MvccTransaction snapshot = snapshot()) {
            reporting(problems, () -> checkNodes(snapshot, count, problems));
            engine.rules
                    .inForce()
                    .all()
                    .forEach(rule -> reporting(
                            problems, () -> engine.rules.keeperOf(rule).check(snapshot, rule.name(), problems)));
        }
        return new Report(count.get(), List.copyOf(found));
    }

    private static void checkNodes(MvccTransaction snapshot, AtomicLong count, Consumer<String> problems) {
        Fqn lastParent = Fqn.ROOT;
        for (Iterator<StoredNode> nodes = everything(snapshot).iterator(); nodes.hasNext(); count.incrementAndGet()) {
            StoredNode node = nodes.next();
            Fqn path = node.path();
            if (!path.isRoot() && !path.parent().equals(lastParent)) {
                lastParent = path.parent();
                if (!snapshot.get(lastParent).exists()) {
                    problems.accept(path + " has no parent");
                }
            }
            if (path.equals(RESTORING)) {
                problems.accept("a restore did not finish; run it again with the same file");
            }
            try {
                AttributeCodec.decode(node.attributes());
            } catch (IllegalArgumentException malformed) {
                problems.accept("the attributes of " + path + " are damaged: " + malformed.getMessage());
            }
        }
    }

    private static void reporting(Consumer<String> problems, Runnable step) {
        try {
            step.run();
        } catch (TransactionEndedException | ConflictException | WaitException notTheDatasFault) {
            throw notTheDatasFault;
        } catch (StoreException damage) {
            problems.accept(String.valueOf(damage.getMessage()));
        }
    }

    private static void begin(Transaction tx, int checksum) {
        if (Long.valueOf(checksum).equals(tx.get(RESTORING).get("checksum"))) {
            return;
        }
        if (tx.children(Fqn.ROOT).iterator().hasNext()
                || Stream.concat(Stream.of(tx.root()), tx.walk(Store.HIDDEN).stream())
                        .anyMatch(node -> !node.attributes().isEmpty())) {
            throw new StoreException("a restore needs an empty store, and this one has data; use a new folder");
        }
        tx.put(RESTORING, "checksum", checksum);
    }

    private long write(List<StoredNode> block, AtomicReference<byte[]> rules) {
        for (int from = 0; from < block.size(); from += RESTORE_BATCH) {
            List<StoredNode> batch = block.subList(from, Math.min(block.size(), from + RESTORE_BATCH));
            store.update(
                    Isolation.READ_COMMITTED,
                    tx -> batch.forEach(node -> {
                        if (node.path().equals(RuleBook.NODE)) {
                            rules.set(node.attributes());
                        } else {
                            ((MvccTransaction) tx).writer().replace(node.path(), node.attributes());
                        }
                    }));
        }
        return block.size();
    }

    private static int read(Path file, Consumer<List<StoredNode>> blocks) throws IOException {
        try (InputStream in = new BufferedInputStream(new FileInputStream(file.toFile()))) {
            return BackupFormat.read(in, blocks);
        }
    }

    private MvccTransaction snapshot() {
        return new MvccTransaction(engine, Isolation.REPEATABLE_READ, 0, MvccTransaction.Purpose.READING);
    }

    private static Stream<StoredNode> everything(MvccTransaction snapshot) {
        Nodes all = () -> new RangeCursor(snapshot, Range.everything());
        return all.stream().map(node -> ((NodeHandle) node).toStored());
    }
}
