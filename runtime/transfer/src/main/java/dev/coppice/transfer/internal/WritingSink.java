package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.json.Bounds;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.IOException;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The second reading of a file: writes its nodes, and removes what their earlier versions leave over. */
final class WritingSink implements Source.Sink {
    private final Tree tree;
    private final Target target;
    private final BitSet duplicates;
    private final boolean nested;
    private final Observer observer;
    private final Batches batches;
    private final Lookahead lookahead;

    /** The keys so far, in order. Null if they are not wanted, or have become too many to keep. */
    private @Nullable Set<String> keys;

    private long keyBytes;
    private int recordNumber;
    private long records;
    private long leftovers;

    /**
     * Prepares to write.
     *
     * @param duplicates the numbers of the records to leave out
     * @param nested whether a node of the file comes with all its descendants, as in JSON
     */
    WritingSink(Tree tree, Target target, BitSet duplicates, boolean nested, TextFile file, Observer observer) {
        this.tree = tree;
        this.target = target;
        this.duplicates = duplicates;
        this.nested = nested;
        this.observer = observer;
        this.batches = new Batches(tree, () -> observer.progress("writing", records, file.fractionRead()));
        // A group can end inside a record, which should commit whole.
        this.lookahead = new Lookahead(tree, () -> {});
        this.keys = target.wantsKeysInOrder() ? new LinkedHashSet<>() : null;
    }

    /** Writes the file, and returns the number of its records. */
    long write(Source source) throws IOException {
        target.prepare(batches);
        source.read(this, target::nameOf);
        lookahead.drain();
        return records;
    }

    @Override
    public void record(@Nullable String key, long line) {
        lookahead.run(() -> startRecord(key));
    }

    @Override
    public void node(ImportedNode node) {
        Fqn path = target.path().resolve(node.path());
        lookahead.expectWrite(path, node);
        lookahead.run(() -> writeNode(path, node));
    }

    private void startRecord(@Nullable String key) {
        batches.flushIfFull();
        if (duplicates.get(++recordNumber)) {
            return;
        }
        records++;
        if (keys != null && key != null) {
            keys.add(key);
            keyBytes += Shape.bytesOf(key);
            keys = keyBytes > Shape.MAX_BYTES || keys.size() > Bounds.objectKeys() ? null : keys;
        }
    }

    private void writeNode(Fqn path, ImportedNode node) {
        if (duplicates.get(recordNumber)) {
            return;
        }
        if (nested && target.hadChildren()) {
            Leftovers.below(tree.get(path), node, node.path().isRoot()).forEach(child -> {
                leftovers++;
                batches.remove(child.path());
            });
        }
        if (node.shape() instanceof Shape.Members object
                && !Shape.fits(object.roles().keySet())) {
            observer.notice(path + " has too many keys to keep their order");
        }
        if (node.path().isRoot()) {
            target.write(node, batches);
            return;
        }
        byte[] annotation = node.shape().toAnnotation();
        batches.write(path, node.bytes(), tx -> {
            boolean overwrites =
                    target.hadChildren() && !tx.get(path).attributes().isEmpty();
            tx.replace(path, node.attributes(), annotation);
            return overwrites;
        });
    }

    /** Writes the last batch. */
    void finish() {
        target.finish(keys, batches);
        batches.flush();
        long replaced = batches.nodesOverwritten();
        if (replaced > 0) {
            observer.notice(
                    "replaced the attributes of " + replaced + " existing " + (replaced == 1 ? "node" : "nodes"));
        }
        if (leftovers > 0) {
            observer.notice("removed what the replaced records and arrays no longer have: " + leftovers
                    + (leftovers == 1 ? " subtree" : " subtrees"));
        }
    }

    /** Says what an import that failed has left in the store, and how to go on. */
    String describeCommitted() {
        if (batches.nodesWritten() == 0) {
            return batches.changedAnything()
                    ? "none of the file is committed, but some earlier rows are removed or renumbered; importing again is safe"
                    : "";
        }
        return "the first " + batches.nodesWritten() + " nodes are committed; "
                + (target.appendsNumberedRows()
                        ? "remove the rows from " + target.path().child(target.nameOf(1)) + " on before appending again"
                        : "importing again is safe");
    }
}
