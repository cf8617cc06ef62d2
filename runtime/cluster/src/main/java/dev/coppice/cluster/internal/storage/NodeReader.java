package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.database.Database;
import dev.coppice.cluster.internal.database.Interrupts;
import dev.coppice.storage.Page;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.support.Deadline;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Reads nodes as of the last commit that this runtime has followed: from its recent writes, or else from the table. */
final class NodeReader {
    private interface TableRead<T> {
        Optional<T> at(Connection connection, Position position) throws SQLException;
    }

    private final Database database;
    private final NodeTable table;
    private final Log log;
    private final RecentWrites recent;
    private final StorageHealth health;
    private final CatchUpRequests catchUp;
    private final LongAdder roundTrips = new LongAdder();

    NodeReader(
            Database database,
            NodeTable table,
            Log log,
            RecentWrites recent,
            StorageHealth health,
            CatchUpRequests catchUp) {
        this.database = database;
        this.table = table;
        this.log = log;
        this.recent = recent;
        this.health = health;
        this.catchUp = catchUp;
    }

    long roundTrips() {
        return roundTrips.sum();
    }

    @Nullable
    StoredNode read(Fqn path) {
        return readMany(List.of(path)).getOrDefault(path, Optional.empty()).orElse(null);
    }

    /** Reads the first path, and the others unless their nodes are large. */
    Map<Fqn, Optional<StoredNode>> readMany(List<Fqn> paths) {
        health.checkNotStopped();
        Map<Fqn, Optional<StoredNode>> nodes = new HashMap<>();
        List<Fqn> unchanged = new ArrayList<>();
        for (Fqn path : paths) {
            RecentWrites.Write write = recent.find(path);
            if (write == null) {
                unchanged.add(path);
            } else {
                nodes.put(path, write.toNode(path));
            }
        }
        if (unchanged.size() == 1) {
            nodes.putAll(fromTable((connection, at) -> table.read(connection, at, unchanged.get(0))));
        } else if (!unchanged.isEmpty()) {
            nodes.putAll(fromTable((connection, at) -> table.readMany(connection, at, unchanged)));
        }
        return nodes;
    }

    Page scan(Fqn from, Fqn to, int limit, boolean backward) {
        health.checkNotStopped();
        PageMerge merge = new PageMerge(recent, from, to, limit, backward);
        return merge.over(
                fromTable((connection, at) -> table.scan(connection, at, from, to, merge.rowsWanted(), backward)));
    }

    /** Leaves out the ranges of which the table has more nodes than the limit, and some more if their nodes are large. */
    Map<Fqn, Page> scanMany(Map<Fqn, Fqn> ranges, int limit) {
        health.checkNotStopped();
        Map<Fqn, PageMerge> merges = new HashMap<>();
        ranges.forEach((from, to) -> merges.put(from, new PageMerge(recent, from, to, limit, false)));
        Map<Fqn, List<StoredNode>> stored =
                fromTable((connection, at) -> table.scanMany(connection, at, ranges, limit));
        Map<Fqn, Page> pages = new HashMap<>();
        merges.forEach((from, merge) -> {
            List<StoredNode> nodes = stored.get(from);
            if (nodes != null) {
                pages.put(from, merge.over(new NodeTable.Nodes(nodes, false)));
            }
        });
        return pages;
    }

    private <T> T fromTable(TableRead<T> read) {
        Deadline deadline = Deadline.after(database.settings().timeout());
        while (true) {
            Position position = recent.position();
            roundTrips.increment();
            Optional<T> result = database.retrying(connection -> read.at(connection, position));
            if (result.isPresent()) {
                return result.get();
            }
            if (!database.retrying(connection -> log.isPruned(connection, position.batch()))) {
                throw health.stopAfterLossOf(position.batch());
            }
            awaitMoveFrom(position, deadline);
        }
    }

    /** Only following the log moves the position, so the thread that would do that cannot wait for it. */
    private void awaitMoveFrom(Position pruned, Deadline deadline) {
        while (recent.position().equals(pruned)) {
            catchUp.request();
            health.checkNotStopped();
            if (catchUp.isCommitting(Thread.currentThread()) || deadline.hasPassed()) {
                throw new StorageException("this runtime has fallen behind what the database keeps; try again");
            }
            Interrupts.pause(Database.RETRY_PAUSE);
        }
    }
}
