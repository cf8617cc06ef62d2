package dev.coppice.store.internal.transaction;

import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.commit.Footprint;
import dev.coppice.store.internal.commit.WorkingCopy;
import dev.coppice.store.internal.hooks.Interceptors;
import dev.coppice.store.internal.hooks.Rule;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.hooks.RuleSet;
import dev.coppice.store.internal.versions.Deadlines;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Takes one transaction's changes to the interceptors and the rules, and keeps it in step with rules that change. */
final class Interception {

    private final RuleBook book;
    private final Interceptors interceptors;
    private final Transaction transaction;
    private final WriteSet writes;
    private final RuleSet atFirstWrite;

    /** Committed rules that every write so far has been through. */
    private RuleSet caughtUpWith;

    /** The committed rules that have heard of a write. */
    private Set<Rule> heard = Set.of();

    /** The rules that missed the creation of an ancestor, because another transaction committed it after this one's snapshot. */
    private Set<Rule> bypassed = Set.of();

    /** The rules whose interceptors are running, outermost first. */
    private final List<Rule> running = new ArrayList<>();

    private boolean touchedRules;

    Interception(RuleBook book, Interceptors interceptors, Transaction transaction, WriteSet writes) {
        this.book = book;
        this.interceptors = interceptors;
        this.transaction = transaction;
        this.writes = writes;
        this.atFirstWrite = book.inForce();
        this.caughtUpWith = atFirstWrite;
    }

    /** Says whether anybody must hear of a change to the path. Every write must ask. */
    boolean wants(Fqn path) {
        touchedRules |= path.equals(RuleSet.NODE);
        return (!interceptors.general().isEmpty() && !isBookkeeping(path)) || isWatched(path);
    }

    boolean isWatched(Fqn path) {
        return !ownRules().watching(path).isEmpty();
    }

    /**
     * Tells the commit leader whether a rule must hear of a path's creation. For a path that the transaction found missing, only rules that others have added
     * since count: a retry would meet its own changes of the rules in the same order, and fail for ever. A path that has vanished
     * since may have been written before or after those changes, so both sets count.
     */
    Footprint.CreationWatch watchedCreations(RuleSet committed) {
        RuleSet own = touchedRules ? ownRules() : committed;
        if (committed.byParent().isEmpty() && own.byParent().isEmpty()) {
            return (path, foundMissing) -> false;
        }
        RuleSet known = atFirstWrite;
        return (path, foundMissing) -> foundMissing
                ? committed.watching(path).stream().anyMatch(rule -> !known.contains(rule))
                : !committed.watching(path).isEmpty() || !own.watching(path).isEmpty();
    }

    /** Notes that a deeper write has brought a node into view whose creation its rules heard of in another transaction. */
    void noteAncestorNewerThanSnapshot(Fqn path) {
        if (bypassed.isEmpty()) {
            bypassed = new HashSet<>();
        }
        bypassed.addAll(ownRules().watching(path));
    }

    void afterWrite(List<Change> changes) {
        changes.forEach(change -> applyRules(change, true));
        for (Change change : changes) {
            applyRules(change, false);
            interceptors.general().forEach(each -> each.afterWrite(transaction, change));
        }
    }

    void beforeCommit() {
        List<Change> net = interceptors.general().isEmpty()
                ? List.of()
                : writes.netChanges().stream()
                        .filter(change -> !isBookkeeping(change.path()))
                        .toList();
        if (!net.isEmpty()) {
            interceptors.general().forEach(each -> each.beforeCommit(transaction, net));
        }
    }

    /** Tells the rules that were added or removed since the transaction's first write, and returns those in force. */
    RuleSet catchUp() {
        RuleSet latest = book.inForce();
        if (latest.generation() != caughtUpWith.generation() || touchedRules) {
            tellRemovedRules(latest);
            tellAddedRules(touchedRules ? ownRules() : latest);
            caughtUpWith = latest;
        }
        return latest;
    }

    /** Says whether the rule exists for this transaction, and has heard of all its writes. */
    boolean hasSeenAllWrites(String kind, String name) {
        return ownRules()
                .all()
                .anyMatch(rule -> rule.is(kind, name) && caughtUpWith.contains(rule) && !bypassed.contains(rule));
    }

    /** Starts the message for interceptors that keep causing writes, and names the rules among them. */
    String describeCascade() {
        List<String> rules =
                running.stream().distinct().map(rule -> "the " + rule).toList();
        return switch (rules.size()) {
            case 0 -> "interceptors set each other off";
            case 1 -> rules.get(0) + " sets itself off";
            default -> String.join(" and ", rules) + " set each other off";
        };
    }

    /** Interceptors do not hear of these. One that draws a name would otherwise be called for that, and wait for itself. */
    private static boolean isBookkeeping(Fqn path) {
        return path.startsWith(Sequences.TOP) || path.startsWith(Deadlines.QUEUE);
    }

    private void applyRules(Change change, boolean first) {
        for (Rule rule : ownRules().watching(change.path())) {
            RuleInterceptor enforcer = interceptors.enforcerOf(rule);
            if (enforcer.runsFirst() != first) {
                continue;
            }
            noteHeard(rule);
            if (first) {
                // It writes only hidden nodes, so it is never the cause of a cascade.
                enforcer.afterWrite(transaction, rule.name(), change);
                continue;
            }
            running.add(rule);
            try {
                enforcer.afterWrite(transaction, rule.name(), change);
            } finally {
                running.remove(running.size() - 1);
            }
        }
    }

    private void noteHeard(Rule rule) {
        if (!heard.contains(rule) && (!touchedRules || book.inForce().contains(rule))) {
            if (heard.isEmpty()) {
                heard = new HashSet<>();
            }
            heard.add(rule);
        }
    }

    private void tellRemovedRules(RuleSet latest) {
        for (Rule rule : List.copyOf(heard)) {
            if (!latest.contains(rule)) {
                heard.remove(rule);
                interceptors.enforcerOf(rule).ruleRemoved(transaction, rule.name());
            }
        }
    }

    private void tellAddedRules(RuleSet current) {
        List<Rule> added =
                current.all().filter(rule -> !caughtUpWith.contains(rule)).toList();
        List<Change> net = added.isEmpty() ? List.of() : writes.netChanges();
        for (Rule rule : added) {
            List<Change> watched = net.stream()
                    .filter(change -> current.watching(change.path()).contains(rule))
                    .toList();
            if (!watched.isEmpty()) {
                noteHeard(rule);
                interceptors.enforcerOf(rule).catchUp(transaction, rule.name(), watched);
            }
        }
    }

    /** A transaction that has changed the rules obeys its own. */
    private RuleSet ownRules() {
        WorkingCopy own = touchedRules ? writes.get(RuleSet.NODE) : null;
        return own == null ? book.inForce() : RuleSet.decode(RuleSet.UNCOMMITTED, own.state());
    }
}
