package dev.coppice.query;

import dev.coppice.store.Change;
import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/**
 * Replays the commits of a {@link MovingDefinitions} round in their order, and checks each against the definitions that
 * were in force at that point. Only the store's listener thread uses it, until {@link #awaitEnd} returns.
 */
final class AuditListener implements CommitListener {
    private final Store store;
    private final boolean countsRuns;
    private final Map<String, Map<String, Object>> rows = new HashMap<>();
    private final List<String> faults = new ArrayList<>();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private Object trigger = 0L;
    private Object function = List.of();
    private long lastCommit;
    private long ownWrites;

    /** Runs can be counted only where a trigger's read and write of the counter cannot lose an update. */
    AuditListener(Store store, boolean countsRuns) {
        this.store = store;
        this.countsRuns = countsRuns;
    }

    @Override
    public void committed(long commit, List<Change> changes) {
        expect(commit > lastCommit, "a commit came out of order", commit);
        lastCommit = commit;
        Map<String, Change> audits = new HashMap<>();
        changes.stream()
                .filter(change -> MovingDefinitions.AUDIT.equals(parentOf(change)))
                .forEach(change -> audits.put(change.path().name(), change));
        for (Change change : changes) {
            if (MovingDefinitions.ROWS.equals(parentOf(change))) {
                checkTrigger(change, audits.remove(change.path().name()));
                Map<String, Object> known = change.after() == null
                        ? rows.remove(change.path().name())
                        : rows.put(change.path().name(), change.after());
                expect(Objects.equals(known, change.before()), "a listener missed a change", change.path());
            }
        }
        expect(audits.isEmpty(), "a trigger ran for no change", audits.keySet());
        List<Object> unique = rows.values().stream()
                .map(row -> row.get("u"))
                .filter(Objects::nonNull)
                .toList();
        expect(Set.copyOf(unique).size() == unique.size(), "a unique index let a duplicate through", unique);
        // A transaction changes definitions after its rows, so the old ones were in force for those.
        changes.forEach(this::followSchema);
    }

    /** Returns the faults, once every commit before this call has been heard. */
    List<String> awaitEnd() {
        store.put(MovingDefinitions.END, Map.of());
        ended.join();
        Map<String, Map<String, Object>> stored =
                store.children(MovingDefinitions.ROWS).stream().collect(Collectors.toMap(Node::name, Node::attributes));
        expect(rows.equals(stored), "the changes do not add up to the rows", stored);
        expect(store.children(MovingDefinitions.HEARD).count() == ownWrites, "a listener's write was lost", ownWrites);
        return faults;
    }

    private void checkTrigger(Change row, Change audit) {
        if (trigger.equals(0L) || audit == null) {
            expect(trigger.equals(0L), "a write escaped the trigger", row.path());
            expect(audit == null, "a dropped trigger ran", row.path());
            return;
        }
        Map<String, Object> seen = audit.after();
        expect(seen.get("trigger").equals(trigger), "an outdated trigger ran", seen);
        expect(seen.get("function").equals(function), "a trigger used an outdated function", seen);
        expect(seen.get("created").equals(row.before() == null), "a trigger misjudged a creation", seen);
        long runsBefore = audit.before() == null ? 0 : (Long) audit.before().get("runs");
        expect(!countsRuns || seen.get("runs").equals(runsBefore + 1), "a trigger did not run exactly once", seen);
    }

    private void followSchema(Change change) {
        if (change.path().equals(MovingDefinitions.TRIGGER)) {
            trigger = change.after().get("version");
            store.put(MovingDefinitions.HEARD.child("h" + ownWrites++), "v", 1);
        } else if (change.path().equals(MovingDefinitions.FUNCTION)) {
            function = change.after().get("list");
        } else if (change.path().equals(MovingDefinitions.END)) {
            ended.complete(null);
        }
    }

    private void expect(boolean holds, String fault, Object detail) {
        if (!holds) {
            faults.add(fault + " at commit " + lastCommit + ": " + detail);
        }
    }

    private static Fqn parentOf(Change change) {
        return change.path().isRoot() ? null : change.path().parent();
    }
}
