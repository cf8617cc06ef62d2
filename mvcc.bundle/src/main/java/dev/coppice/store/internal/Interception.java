package dev.coppice.store.internal;

import dev.coppice.store.Change;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.RuleBook.Edition;
import dev.coppice.store.internal.RuleBook.Rule;
import java.util.List;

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
        for (Change change : changes) {
            for (Rule rule : edition().watching(change.path())) {
                book.keeperOf(rule).afterWrite(transaction, rule.name(), change);
            }
            book.interceptors.forEach(each -> each.afterWrite(transaction, change));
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
        if (latest.number() != followed.number()) {
            for (Change change : writes.netChanges()) {
                for (Rule rule : edition().watching(change.path())) {
                    if (!followed.watching(change.path()).contains(rule)) {
                        book.keeperOf(rule).catchUp(transaction, rule.name(), change);
                    }
                }
            }
            followed = latest;
        }
        return latest;
    }

    void put(String kind, String name, Fqn parent) {
        transaction.put(RuleBook.NODE, attributeOf(kind, name), List.of(kind, name, parent.toString()));
    }

    void remove(String kind, String name) {
        transaction.removeAttribute(RuleBook.NODE, attributeOf(kind, name));
    }

    boolean hasFollowed(String kind, String name) {
        return has(followed, kind, name) && has(edition(), kind, name);
    }

    static boolean has(Edition edition, String kind, String name) {
        return edition.all()
                .anyMatch(rule -> rule.kind().equals(kind) && rule.name().equals(name));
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
