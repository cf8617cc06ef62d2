package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Interceptor;
import dev.coppice.store.Registration;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.codec.AttributeCodec;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The committed rules, and the interceptors of both sorts.
 *
 * <p>Invariant: a transaction commits only if it has been through the rules that are in force at its commit. It notes
 * the edition that it caught up with; the commit leader sends it back if a later one has been drafted since.
 */
final class RuleBook {
    /** Each attribute is a list of a rule's kind, name, parent, and a random stamp that tells it from an earlier one of its name. */
    static final Fqn NODE = Store.HIDDEN.child("rules");

    record Rule(String kind, String name, Fqn parent, long stamp) {
        boolean is(String otherKind, String otherName) {
            return kind.equals(otherKind) && name.equals(otherName);
        }
    }

    record Edition(long number, Map<Fqn, List<Rule>> byParent) {
        static Edition decode(long number, Version node) {
            Map<String, Object> stored = node.attributes == null ? Map.of() : AttributeCodec.decode(node.attributes);
            return new Edition(
                    number,
                    new TreeMap<>(stored)
                            .values().stream()
                                    .map(value -> (List<?>) value)
                                    .map(parts -> new Rule(
                                            (String) parts.get(0),
                                            (String) parts.get(1),
                                            Fqn.parse((String) parts.get(2)),
                                            (Long) parts.get(3)))
                                    .collect(Collectors.groupingBy(Rule::parent)));
        }

        List<Rule> watching(Fqn path) {
            return byParent.isEmpty() || path.isRoot() || path.equals(Store.HIDDEN)
                    ? List.of()
                    : byParent.getOrDefault(path.parent(), List.of());
        }

        Stream<Rule> all() {
            return byParent.values().stream().flatMap(List::stream);
        }
    }

    final List<Interceptor> interceptors = new CopyOnWriteArrayList<>();

    private final Map<String, RuleInterceptor> keepers = new ConcurrentHashMap<>();
    private final CommittedTree tree;
    private volatile Edition inForce;

    /** Only the commit leader uses it. */
    private long drafted;

    RuleBook(CommittedTree tree) {
        this.tree = tree;
        this.inForce = Edition.decode(0, tree.latest(NODE));
    }

    Edition inForce() {
        return inForce;
    }

    Registration add(Interceptor interceptor) {
        interceptors.add(interceptor);
        return once(() -> interceptors.remove(interceptor));
    }

    Registration add(String kind, RuleInterceptor keeper) {
        if (keepers.putIfAbsent(kind, keeper) != null) {
            throw new IllegalStateException("rules of kind '" + kind + "' have an interceptor already");
        }
        return once(() -> keepers.remove(kind));
    }

    RuleInterceptor keeperOf(Rule rule) {
        RuleInterceptor keeper = keepers.get(rule.kind);
        if (keeper == null) {
            throw new StoreException("the children of " + rule.parent + " are watched by the " + rule.kind + " '"
                    + rule.name + "', whose bundle is not running; start it to write there");
        }
        return keeper;
    }

    boolean isLatest(Edition edition) {
        return edition.number == drafted;
    }

    /** Notes a commit that is not published yet. */
    void draft(List<NodeChange> changes) {
        for (int i = 0; i < changes.size(); i++) {
            if (changes.get(i).path().equals(NODE)) {
                redraft();
            }
        }
    }

    void redraft() {
        drafted++;
    }

    /** Called between batches, whether or not the last was stored. */
    void publish() {
        if (!isLatest(inForce)) {
            inForce = Edition.decode(drafted, tree.latest(NODE));
        }
    }

    private static Registration once(Runnable removal) {
        AtomicBoolean closed = new AtomicBoolean();
        return () -> {
            if (!closed.getAndSet(true)) {
                removal.run();
            }
        };
    }
}
