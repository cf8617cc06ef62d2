package dev.coppice.store.internal.maintenance;

import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.CheckReport;
import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.StoreException;
import dev.coppice.store.TransactionEndedException;
import dev.coppice.store.WaitException;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.hooks.Interceptors;
import dev.coppice.store.internal.hooks.Rule;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.transaction.MvccTransaction;
import dev.coppice.store.internal.transaction.Transactions;
import dev.coppice.store.internal.versions.NodeCache;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Verifies the storage's own structures, the shape of the tree, the encoding of attributes, and the rules. */
public final class IntegrityCheck {
    private static final int MAX_PROBLEMS = 100;
    private static final int PARENTS_READ_AT_ONCE = 500;

    private record Report(long nodes, List<String> problems) implements CheckReport {}

    private final Storage storage;
    private final NodeCache cache;
    private final RuleBook rules;
    private final Interceptors interceptors;
    private final Transactions transactions;

    public IntegrityCheck(
            Storage storage, NodeCache cache, RuleBook rules, Interceptors interceptors, Transactions transactions) {
        this.storage = storage;
        this.cache = cache;
        this.rules = rules;
        this.interceptors = interceptors;
        this.transactions = transactions;
    }

    public CheckReport run() {
        List<String> found = new ArrayList<>();
        Consumer<String> problems = problem -> {
            if (found.size() < MAX_PROBLEMS) {
                found.add(problem);
            }
        };
        AtomicLong count = new AtomicLong();
        reportingDamage(problems, () -> storage.check(problems));
        // A cached scan would hide damage in the storage.
        cache.forgetScans();
        try (MvccTransaction snapshot = transactions.beginReading(Isolation.REPEATABLE_READ)) {
            reportingDamage(problems, () -> checkNodes(snapshot, count, problems));
            for (Rule rule : rules.inForce().all().toList()) {
                reportingDamage(problems, () -> interceptors.enforcerOf(rule).check(snapshot, rule.name(), problems));
            }
        }
        return new Report(count.get(), List.copyOf(found));
    }

    private static void checkNodes(MvccTransaction snapshot, AtomicLong count, Consumer<String> problems) {
        Fqn lastParent = Fqn.ROOT;
        List<Fqn> firstChildren = new ArrayList<>();
        for (Iterator<StoredNode> nodes = Backups.allNodes(snapshot); nodes.hasNext(); count.incrementAndGet()) {
            StoredNode node = nodes.next();
            Fqn path = node.path();
            if (!path.isRoot() && !path.parent().equals(lastParent)) {
                lastParent = path.parent();
                firstChildren.add(path);
            }
            List<String> ownProblems = problemsOf(node);
            // The parents come before any other problem, so that all are reported in the order of their paths.
            if (firstChildren.size() == PARENTS_READ_AT_ONCE || !ownProblems.isEmpty()) {
                checkParents(snapshot, firstChildren, problems);
                firstChildren.clear();
                ownProblems.forEach(problems);
            }
        }
        checkParents(snapshot, firstChildren, problems);
    }

    private static List<String> problemsOf(StoredNode node) {
        List<String> problems = new ArrayList<>();
        if (node.path().equals(Backups.RESTORING)) {
            problems.add("a restore did not finish; run it again with the same file");
        }
        try {
            AttributeCodec.decode(node.attributes());
        } catch (IllegalArgumentException malformed) {
            problems.add("the attributes of " + node.path() + " are damaged: " + malformed.getMessage());
        }
        return problems;
    }

    private static void checkParents(MvccTransaction snapshot, List<Fqn> children, Consumer<String> problems) {
        snapshot.preload(children.stream().map(Fqn::parent).toList());
        for (Fqn child : children) {
            if (!snapshot.get(child.parent()).exists()) {
                problems.accept(child + " has no parent");
            }
        }
    }

    private static void reportingDamage(Consumer<String> problems, Runnable step) {
        try {
            step.run();
        } catch (TransactionEndedException | ConflictException | WaitException notDamage) {
            throw notDamage;
        } catch (StoreException damage) {
            problems.accept(String.valueOf(damage.getMessage()));
        }
    }
}
