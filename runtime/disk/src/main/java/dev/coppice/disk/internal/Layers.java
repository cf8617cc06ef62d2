package dev.coppice.disk.internal;

import static dev.coppice.storage.Storage.ORDER;

import dev.coppice.storage.Page;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads nodes from the newest layer that has them.
 *
 * <p>A reader takes the layers <em>before</em> it asks the table. If a checkpoint ends meanwhile, it meets a node twice,
 * which is harmless; the other way round it could meet the node in neither place.
 *
 * @param active takes the commits
 * @param frozen is being written to the table, or is empty
 */
record Layers(DirtyNodes active, DirtyNodes frozen, NodeTable table) {
    @Nullable
    StoredNode read(Fqn path) {
        DirtyNodes.Entry entry = dirty(path);
        return entry == null ? table.read(path) : entry.toNode();
    }

    Page scan(Fqn from, Fqn to, int limit) {
        Page stored = table.scan(from, to, limit);
        Fqn end = stored.next() == null ? to : stored.next();
        if (active.createdBetween(from, end).isEmpty()
                && frozen.createdBetween(from, end).isEmpty()) {
            List<StoredNode> nodes = new ArrayList<>(stored.nodes().size());
            stored.nodes().forEach(node -> addNewest(nodes, node.path(), node));
            return new Page(nodes, stored.next());
        }
        // One path more than the limit from each layer, so that the first one left out is known.
        TreeMap<Fqn, @Nullable StoredNode> candidates = new TreeMap<>(ORDER);
        for (DirtyNodes layer : List.of(active, frozen)) {
            Iterator<Fqn> created = layer.createdBetween(from, end).iterator();
            for (int i = 0; i <= limit && created.hasNext(); i++) {
                candidates.put(created.next(), null);
            }
        }
        stored.nodes().forEach(node -> candidates.put(node.path(), node));
        List<StoredNode> nodes = new ArrayList<>();
        int taken = 0;
        for (Map.Entry<Fqn, @Nullable StoredNode> candidate : candidates.entrySet()) {
            if (taken++ == limit) {
                return new Page(nodes, candidate.getKey());
            }
            addNewest(nodes, candidate.getKey(), candidate.getValue());
        }
        return new Page(nodes, stored.next());
    }

    private void addNewest(List<StoredNode> nodes, Fqn path, @Nullable StoredNode stored) {
        DirtyNodes.Entry entry = dirty(path);
        StoredNode newest = entry == null ? stored : entry.toNode();
        if (newest != null) {
            nodes.add(newest);
        }
    }

    private DirtyNodes.@Nullable Entry dirty(Fqn path) {
        DirtyNodes.Entry entry = active.get(path);
        return entry == null ? frozen.get(path) : entry;
    }
}
