package dev.coppice.store.internal;

import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.internal.RuleBook.Edition;
import dev.coppice.store.internal.RuleBook.Rule;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** Takes one transaction's changes to the interceptors and the rules. */
final class Interception {
    private final RuleBook book;
    private final MvccTransaction transaction;
    private final WriteSet writes;

    /** Has only rules that every write so far has been through. */
    private Edition followed;

    private boolean touchedRules;

    Interception(RuleBook book, MvccTransaction transaction, WriteSet writes) {
        this.book = book;
        this.transaction = transaction;
        this.writes = writes;
        this.followed = book.inForce();
    }

    boolean wants(Fqn path) {
        touchedRules |= path.equals(RuleBook.NODE);
        return !book.interceptors.isEmpty() || !edition().watching(path).isEmpty();
    }

    void afterWrite(List<Change> changes) {
        changes.forEach(change -> applyRules(change, true));
        for (Change change : changes) {
            applyRules(change, false);
            book.interceptors.forEach(each -> each.afterWrite(transaction, change));
        }
    }

    private void applyRules(Change change, boolean first) {
        for (Rule rule : edition().watching(change.path())) {
            RuleInterceptor keeper = book.keeperOf(rule);
            if (keeper.runsFirst() == first) {
                keeper.afterWrite(transaction, rule.name(), change);
            }
        }
    }

    void beforeCommit() {
        List<Change> net = book.interceptors.isEmpty() ? List.of() : writes.netChanges();
        if (!net.isEmpty()) {
            book.interceptors.forEach(each -> each.beforeCommit(transaction, net));
        }
    }

    /** Shows the net changes to the rules that came late, and returns the edition that the transaction now obeys. */
    Edition catchUp() {
        Edition latest = book.inForce();
        if (latest.number() != followed.number() || touchedRules) {
            List<Change> net = writes.netChanges();
            Edition current = edition();
            for (Rule rule : current.all()
                    .filter(each -> followed.all().noneMatch(each::equals))
                    .toList()) {
                List<Change> watched = net.stream()
                        .filter(change -> current.watching(change.path()).contains(rule))
                        .toList();
                if (!watched.isEmpty()) {
                    book.keeperOf(rule).catchUp(transaction, rule.name(), watched);
                }
            }
            followed = latest;
        }
        return latest;
    }

    void put(String kind, String name, Fqn parent) {
        transaction.put(
                RuleBook.NODE,
                attributeOf(kind, name),
                List.of(
                        kind,
                        name,
                        parent.toString(),
                        ThreadLocalRandom.current().nextLong()));
    }

    void remove(String kind, String name) {
        transaction.removeAttribute(RuleBook.NODE, attributeOf(kind, name));
    }

    boolean hasFollowed(String kind, String name) {
        return edition()
                .all()
                .anyMatch(rule -> rule.is(kind, name) && followed.all().anyMatch(rule::equals));
    }

    /** A transaction that has changed the rules obeys its own. */
    private Edition edition() {
        Copy own = touchedRules ? writes.get(RuleBook.NODE) : null;
        return own == null ? book.inForce() : Edition.decode(-1, own.state());
    }

    private static String attributeOf(String kind, String name) {
        return Fqn.of(kind, name).toString();
    }
}
