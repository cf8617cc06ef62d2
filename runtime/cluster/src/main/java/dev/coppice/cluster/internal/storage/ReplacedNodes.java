package dev.coppice.cluster.internal.storage;

import dev.coppice.cluster.internal.storage.LogFormat.LoggedBatch;
import dev.coppice.storage.Commit;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The nodes that some batches of other runtimes replace. The store asks for those that it has not cached, one by one, as it
 * follows the batches. Its first question has the next thousand read in one round trip.
 *
 * <p>An answer is a node's state before the batches. It holds until one of them writes the node, and from then on the recent
 * writes have that node, so the caller must look there first.
 */
final class ReplacedNodes {
    private static final int READ_AT_ONCE = 1000;

    private final NodeReader reader;
    private final Set<Fqn> created = new HashSet<>();
    private final List<Fqn> replaced = new ArrayList<>();
    private final Map<Fqn, Integer> placeInReplaced = new HashMap<>();
    private Map<Fqn, Optional<StoredNode>> lastRead = Map.of();

    ReplacedNodes(NodeReader reader, List<LoggedBatch> batches) {
        this.reader = reader;
        batches.stream()
                .flatMap(batch -> batch.commits().stream())
                .flatMap(commit -> commit.writes().stream())
                .forEach(this::note);
    }

    @Nullable
    StoredNode read(Fqn path) {
        if (created.contains(path)) {
            return null;
        }
        Integer place = placeInReplaced.get(path);
        if (place == null) {
            return reader.read(path);
        }
        if (!lastRead.containsKey(path)) {
            lastRead = reader.readMany(replaced.subList(place, Math.min(replaced.size(), place + READ_AT_ONCE)));
        }
        return lastRead.getOrDefault(path, Optional.empty()).orElse(null);
    }

    /** Only the first write of a path tells what was there before the batches. */
    private void note(Commit.Write write) {
        Fqn path = write.path();
        if (created.contains(path) || placeInReplaced.containsKey(path)) {
            return;
        }
        if (write.kind() == Commit.Kind.CREATE) {
            created.add(path);
        } else {
            placeInReplaced.put(path, replaced.size());
            replaced.add(path);
        }
    }
}
