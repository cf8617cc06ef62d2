package dev.coppice.query.internal.script;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.jexl3.parser.JexlNode;

/**
 * What an index can know of a filter, in disjunctive normal form: a row that passes meets all the conditions of at least one
 * alternative. Leaving a condition out is always safe, since the filter tests each row again.
 */
public record Alternatives(List<List<Condition>> each) {
    public static final Alternatives ANY_ROW = new Alternatives(List.of(List.of()));

    /** Multiplying out {@code &&} over {@code ||} would otherwise grow exponentially. */
    private static final int MAX_ALTERNATIVES = 256;

    static Alternatives of(JexlNode tree) {
        JexlNode node = Syntax.withoutBrackets(tree);
        Stream<Alternatives> parts = Syntax.childrenOf(node).stream().map(Alternatives::of);
        return switch (Syntax.kindOf(node)) {
            case "JexlScript", "AndNode" -> parts.reduce(ANY_ROW, Alternatives::and);
            case "OrNode" -> parts.reduce(Alternatives::or).orElse(ANY_ROW);
            default -> new Alternatives(List.of(Condition.of(node).stream().toList()));
        };
    }

    public Alternatives and(Alternatives other) {
        if (each.size() * other.each.size() > MAX_ALTERNATIVES) {
            return this;
        }
        return new Alternatives(each.stream()
                .flatMap(left -> other.each.stream().map(right -> concat(left, right)))
                .toList());
    }

    /** The attributes that every row which passes has. */
    public Set<String> requiredAttributes() {
        return each.get(0).stream()
                .map(Condition::attribute)
                .filter(name -> each.stream()
                        .allMatch(conditions -> conditions.stream()
                                .anyMatch(condition -> condition.attribute().equals(name))))
                .collect(Collectors.toSet());
    }

    private Alternatives or(Alternatives other) {
        List<List<Condition>> all = concat(each, other.each);
        return all.size() > MAX_ALTERNATIVES || all.contains(List.<Condition>of()) ? ANY_ROW : new Alternatives(all);
    }

    private static <T> List<T> concat(List<T> first, List<T> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }
}
