package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import dev.coppice.store.internal.versions.Version;
import dev.coppice.store.internal.view.View;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tree as one transaction sees it: what its {@link TreeReader} finds, with its own writes laid over that, and without the
 * nodes that have expired.
 */
public abstract class TransactionView extends View {
    private final Lifecycle life;
    private final TreeReader reader;

    /** Set while the store's own code lists nodes in order to remove or copy them. */
    private boolean showsStored;

    TransactionView(Lifecycle life, TreeReader reader) {
        this.life = life;
        this.reader = reader;
    }

    /** Null until the first write. */
    abstract Writers.@Nullable Parts writingIfBegun();

    @Override
    public Node get(Fqn path) {
        life.checkOpen();
        Objects.requireNonNull(path, "path");
        applyAdds(path);
        return handle(path, reader.usesSnapshot() ? reader.read(path) : null);
    }

    /** Runs work that sees the nodes as they are stored, expired ones too, and does not have them removed when it writes. */
    public final <T extends @Nullable Object> T asStored(Supplier<T> work) {
        return showing(true, work);
    }

    /** Makes the whole transaction see the nodes as they are stored, for a backup, a restore or a check. */
    public final void showStoredFromNowOn() {
        showsStored = true;
    }

    @Override
    protected final Version resolve(Fqn path, @Nullable Version seen, long seenAt) {
        life.checkOpen();
        applyAdds(path);
        long earliest = reader.earliestDeadline();
        Version version = ownOrCommitted(path, seen, seenAt);
        long time = expiryTime(earliest);
        if (time == Deadlines.NONE_DUE || path.isRoot()) {
            return version;
        }
        if (!Deadlines.isLive(path.parent(), time, this::stored)) {
            return Version.MISSING;
        }
        version = ownOrCommitted(path, seen, seenAt);
        return version.deadline() > time ? version : Version.MISSING;
    }

    @Override
    protected final Slice scan(Range range, int limit) {
        return scan(range, rest -> reader.scan(rest, limit));
    }

    @Override
    protected final Pages longScan(Range range, int limit) {
        life.checkOpen();
        Pages committed = reader.longScan(range, limit);
        return rest -> scan(rest, committed);
    }

    /** The node as the transaction has it, expired or not. The commit does not depend on it. */
    final Version stored(Fqn path) {
        WorkingCopy copy = ownCopy(path);
        if (copy != null && copy.isWritten()) {
            return copy.state();
        }
        Version committed = reader.peek(path);
        return copy == null || committed.exists() ? committed : copy.state();
    }

    /** Returns the highest of the path and its ancestors that has expired, if one has. */
    final @Nullable Fqn findExpired(Fqn path) {
        long time = expiryTime(NodeHeader.NEVER);
        return time == Deadlines.NONE_DUE ? null : Deadlines.findExpired(path, time, this::stored);
    }

    private Version ownOrCommitted(Fqn path, @Nullable Version seen, long seenAt) {
        WorkingCopy copy = ownCopy(path);
        if (copy != null && copy.isWritten()) {
            return copy.state();
        }
        Version committed = reader.reread(path, seen, seenAt);
        return copy == null || committed.exists() ? committed : copy.state();
    }

    private Slice scan(Range range, Pages committed) {
        life.checkOpen();
        applyAdds(range);
        long earliest = reader.earliestDeadline();
        Slice slice = withOwnWrites(range, committed.next(range));
        long time = expiryTime(earliest);
        return time == Deadlines.NONE_DUE ? slice : withoutExpired(slice, time);
    }

    /** Call it after a read, with the earliest deadline from before it. */
    private long expiryTime(long earliestBefore) {
        long earliest = Math.min(earliestBefore, reader.earliestDeadline());
        return showsStored ? Deadlines.NONE_DUE : reader.timeIfDue(earliest);
    }

    private Slice withOwnWrites(Range range, Slice committed) {
        Writers.Parts writing = writingIfBegun();
        Map<Fqn, WorkingCopy> copies =
                writing == null ? Map.of() : writing.writes().within(committed.covered(range));
        if (copies.isEmpty()) {
            return committed;
        }
        List<Slice.Row> written = new ArrayList<>();
        copies.keySet().forEach(path -> written.add(new Slice.Row(path, Version.MISSING)));
        List<Slice.Row> rows = new ArrayList<>(committed.including(written).rows());
        rows.removeIf(row -> {
            WorkingCopy copy = copies.get(row.path());
            return copy != null && copy.isRemoval();
        });
        return new Slice(rows, committed.asOf(), committed.rest());
    }

    private Slice withoutExpired(Slice slice, long time) {
        Map<Fqn, Boolean> liveParents = new HashMap<>();
        List<Slice.Row> rows = new ArrayList<>(slice.rows());
        rows.removeIf(row -> !row.path().isRoot()
                && !(liveParents.computeIfAbsent(
                                row.path().parent(), parent -> Deadlines.isLive(parent, time, this::stored))
                        && isLive(ownOrCommitted(row.path(), row.committed(), slice.asOf()), time)));
        return new Slice(rows, slice.asOf(), slice.rest());
    }

    private static boolean isLive(Version version, long time) {
        return version.exists() && version.deadline() > time;
    }

    private @Nullable WorkingCopy ownCopy(Fqn path) {
        Writers.Parts writing = writingIfBegun();
        return writing == null ? null : writing.writes().get(path);
    }

    private void applyAdds(Fqn path) {
        Writers.Parts writing = writingIfBegun();
        if (writing != null && writing.adds().has(path)) {
            applyAdds(writing, List.of(path));
        }
    }

    private void applyAdds(Range range) {
        Writers.Parts writing = writingIfBegun();
        if (writing == null || writing.adds().isEmpty()) {
            return;
        }
        applyAdds(writing, writing.adds().within(range));
        if (!showsStored && range.from().startsWith(Store.HIDDEN)) {
            // This may be a query that reads an index, which must have heard of the adds by then.
            applyAdds(writing, writing.adds().watched(writing.interception()::isWatched));
        }
    }

    /** Interceptors run meanwhile, and must not see expired nodes. */
    private void applyAdds(Writers.Parts writing, List<Fqn> paths) {
        showing(false, () -> {
            writing.settlement().applyAdds(paths);
            return true;
        });
    }

    private <T extends @Nullable Object> T showing(boolean stored, Supplier<T> work) {
        boolean before = showsStored;
        showsStored = stored;
        try {
            return work.get();
        } finally {
            showsStored = before;
        }
    }
}
