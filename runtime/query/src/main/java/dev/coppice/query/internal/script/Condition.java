package dev.coppice.query.internal.script;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.commons.jexl3.parser.JexlNode;

/**
 * A comparison of an attribute with something that is the same for every row, which an index can answer.
 *
 * @param bound gives the value from the query's parameters
 */
public record Condition(String attribute, Side side, Function<Map<String, ?>, Optional<Object>> bound) {
    /** Where the attribute lies relative to the bound. The bound is always included, since the filter tests each row again. */
    public enum Side {
        AT,
        ABOVE,
        BELOW
    }

    /** The conditions among the parts of a filter that {@code &&} joins. */
    static List<Condition> allOf(JexlNode tree) {
        JexlNode node = Syntax.withoutBrackets(tree);
        return switch (Syntax.kindOf(node)) {
            case "JexlScript", "AndNode" ->
                Syntax.childrenOf(node).stream()
                        .flatMap(part -> allOf(part).stream())
                        .toList();
            case "EQNode", "EQSNode" -> either(node, Side.AT, Side.AT);
            case "GTNode", "GENode" -> either(node, Side.ABOVE, Side.BELOW);
            case "LTNode", "LENode" -> either(node, Side.BELOW, Side.ABOVE);
            default -> List.of();
        };
    }

    private static List<Condition> either(JexlNode comparison, Side ofLeft, Side ofRight) {
        JexlNode left = Syntax.withoutBrackets(comparison.jjtGetChild(0));
        JexlNode right = Syntax.withoutBrackets(comparison.jjtGetChild(1));
        return of(left, ofLeft, right).or(() -> of(right, ofRight, left)).stream()
                .toList();
    }

    private static Optional<Condition> of(JexlNode attribute, Side side, JexlNode bound) {
        Optional<Object> literal = Syntax.exactLiteral(bound);
        Optional<String> parameter = Syntax.identifier(bound).filter(name -> name.startsWith("$"));
        return Syntax.attribute(attribute)
                .filter(name -> literal.isPresent() || parameter.isPresent())
                .map(name -> new Condition(
                        name, side, values -> literal.or(() -> parameter.map(key -> values.get(key.substring(1))))));
    }
}
