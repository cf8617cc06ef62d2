package dev.coppice.store.internal.commit;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.hooks.RuleSet;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Version;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The nodes that validating some transactions has looked at, for a shared storage.
 *
 * <p>Invariant: a commit that writes none of them changes nothing that the {@link Validator} and {@link CommitCheck} decided.
 * So whatever those two look at must be listed here.
 */
final class Dependencies {
    private final ReadSet all = new ReadSet();
    private final int max;

    private Dependencies(int max) {
        this.max = max;
    }

    /** Returns null if there are more than {@code max} paths and ranges. */
    static @Nullable ReadSet of(List<Footprint> transactions, int max) {
        Dependencies dependencies = new Dependencies(max);
        dependencies.add(RuleSet.NODE);
        for (Footprint transaction : transactions) {
            if (!dependencies.addAllOf(transaction)) {
                return null;
            }
        }
        return dependencies.all;
    }

    private boolean addAllOf(Footprint transaction) {
        Footprint.Adds adds = transaction.adds();
        WorkingCopies writes = transaction.writes();
        if (writes.size() > max
                || transaction.lockedVersions().size() > max
                || !addReads(transaction.reads())
                || !addReads(adds == null ? null : adds.reads())) {
            return false;
        }
        transaction.lockedVersions().keySet().forEach(this::add);
        for (int i = 0; i < writes.size(); i++) {
            addWrite(writes.at(i));
        }
        return all.size() <= max;
    }

    private boolean addReads(@Nullable ReadSet reads) {
        if (reads != null && reads.size() <= max) {
            all.addAll(reads);
        }
        return reads == null || reads.size() <= max;
    }

    private void addWrite(WorkingCopy copy) {
        Fqn path = copy.path();
        add(path);
        if (copy.isRemoval()) {
            // A new child would be an orphan.
            all.add(Range.level(path, path.depth() + 1));
        } else if (!copy.original().exists()) {
            // A new node needs its ancestors, and may have created them.
            for (Fqn ancestor = path; ancestor.depth() > 1; ancestor = ancestor.parent()) {
                add(ancestor.parent());
            }
        }
    }

    private void add(Fqn path) {
        all.add(path, Version.MISSING);
    }
}
