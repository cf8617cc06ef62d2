package dev.coppice.store.internal.hooks;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.versions.Version;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * All rules of a store at one time. Immutable.
 *
 * @param generation counts the changes of the rules since the store was opened
 */
public record RuleSet(long generation, Map<Fqn, List<Rule>> byParent) {
    /** The node that stores the rules, one in each attribute. */
    public static final Fqn NODE = Store.HIDDEN.child("rules");

    /** The generation of rules that a transaction has changed and not committed. */
    public static final long UNCOMMITTED = -1;

    /** Reads a version of {@link #NODE}. The rules of one parent are ordered by kind and name. */
    public static RuleSet decode(long generation, Version node) {
        Map<String, Object> stored = node.attributes() == null ? Map.of() : AttributeCodec.decode(node.attributes());
        return new RuleSet(
                generation,
                new TreeMap<>(stored)
                        .values().stream().map(Rule::fromStored).collect(Collectors.groupingBy(Rule::parent)));
    }

    /** The rules that must hear of a change to this node. */
    public List<Rule> watching(Fqn path) {
        return byParent.isEmpty() || path.isRoot() || path.equals(Store.HIDDEN)
                ? List.of()
                : byParent.getOrDefault(path.parent(), List.of());
    }

    public boolean contains(Rule rule) {
        return byParent.getOrDefault(rule.parent(), List.of()).contains(rule);
    }

    public Stream<Rule> all() {
        return byParent.values().stream().flatMap(List::stream);
    }
}
