package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import dev.coppice.transfer.Observer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The second reading of a file: writes its nodes in batches. */
final class WritingSink implements Source.Sink {
    private static final int BATCH_NODES = 1000;
    private static final long BATCH_FILE_BYTES = 1 << 20;

    private record Write(Fqn path, Map<String, Object> attributes) {}

    private final Tree tree;
    private final Fqn target;
    private final BitSet losers;
    private final TextFile file;
    private final Observer observer;
    private final List<Write> batch = new ArrayList<>();

    private int recordNumber;
    private long batchStart;
    private long records;
    private long written;
    private long replaced;

    WritingSink(Tree tree, Fqn target, BitSet losers, TextFile file, Observer observer) {
        this.tree = tree;
        this.target = target;
        this.losers = losers;
        this.file = file;
        this.observer = observer;
    }

    @Override
    public void record(@Nullable String key, long line) {
        // Between records if possible, so that a record and its descendants commit together.
        flushIfOver(1);
        records += losers.get(++recordNumber) ? 0 : 1;
    }

    @Override
    public void node(Fqn path, Map<String, Object> attributes, long line) {
        if (!losers.get(recordNumber)) {
            batch.add(new Write(target.resolve(path), attributes));
            flushIfOver(2);
        }
    }

    /** Writes the rest, and returns the number of records. */
    long finish() {
        if (written == 0 && batch.isEmpty()) {
            batch.add(new Write(target, Map.of()));
        }
        flush();
        if (replaced > 0) {
            observer.notice(
                    "replaced the attributes of " + replaced + " existing " + (replaced == 1 ? "node" : "nodes"));
        }
        return records;
    }

    long nodesWritten() {
        return written;
    }

    private void flushIfOver(int batches) {
        if (batch.size() >= batches * BATCH_NODES || file.bytesRead() - batchStart >= batches * BATCH_FILE_BYTES) {
            flush();
        }
    }

    private void flush() {
        replaced += tree instanceof Store store ? store.compute(Isolation.READ_COMMITTED, this::write) : write(tree);
        written += batch.size();
        batch.clear();
        batchStart = file.bytesRead();
        observer.progress("writing", records, file.fractionRead());
    }

    /** Returns how many nodes lost attributes of their own. */
    private long write(Tree tx) {
        long overwritten = 0;
        for (Write write : batch) {
            if (write.path.equals(target)) {
                tx.put(target, write.attributes);
            } else {
                overwritten += tx.get(write.path).attributes().isEmpty() ? 0 : 1;
                tx.replace(write.path, write.attributes);
            }
        }
        return overwritten;
    }
}
