package dev.coppice.query.internal.script;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.commons.jexl3.parser.JexlNode;

/**
 * A comparison of an attribute with something that is the same for every row, which an index can answer. A row that lacks
 * the attribute meets no condition.
 *
 * @param bound gives the value from the query's parameters
 */
public record Condition(String attribute, Kind kind, Function<Map<String, ?>, Optional<Object>> bound) {
    /** How the attribute relates to the bound. */
    public enum Kind {
        EQUAL,
        GREATER,
        AT_LEAST,
        LESS,
        AT_MOST,
        /** If the bound is a list, the attribute is one of its items, or a list of them. */
        MATCHING,
        /** There is no bound. */
        PRESENT
    }

    /** Empty if the node is no such comparison. */
    static Optional<Condition> of(JexlNode node) {
        return switch (Syntax.kindOf(node)) {
            case "EQNode", "EQSNode" -> either(node, Kind.EQUAL, Kind.EQUAL);
            case "GTNode" -> either(node, Kind.GREATER, Kind.LESS);
            case "GENode" -> either(node, Kind.AT_LEAST, Kind.AT_MOST);
            case "LTNode" -> either(node, Kind.LESS, Kind.GREATER);
            case "LENode" -> either(node, Kind.AT_MOST, Kind.AT_LEAST);
            case "NENode", "NESNode" ->
                presence(operand(node, 0), operand(node, 1)).or(() -> presence(operand(node, 1), operand(node, 0)));
            case "ERNode" -> matching(operand(node, 0), operand(node, 1));
            default -> Optional.empty();
        };
    }

    private static Optional<Condition> either(JexlNode comparison, Kind ofLeft, Kind ofRight) {
        JexlNode left = operand(comparison, 0);
        JexlNode right = operand(comparison, 1);
        return comparing(left, ofLeft, right).or(() -> comparing(right, ofRight, left));
    }

    private static Optional<Condition> comparing(JexlNode attribute, Kind kind, JexlNode bound) {
        return Syntax.attribute(attribute)
                .flatMap(name -> constant(bound).map(value -> new Condition(name, kind, value)));
    }

    private static Optional<Condition> presence(JexlNode attribute, JexlNode other) {
        return Syntax.attribute(attribute)
                .filter(name -> Syntax.isNull(other))
                .map(name -> new Condition(name, Kind.PRESENT, parameters -> Optional.empty()));
    }

    private static Optional<Condition> matching(JexlNode attribute, JexlNode among) {
        if (!List.of("ArrayLiteral", "SetLiteral").contains(Syntax.kindOf(among))) {
            return comparing(attribute, Kind.MATCHING, among);
        }
        List<Function<Map<String, ?>, Optional<Object>>> items = Syntax.childrenOf(among).stream()
                .flatMap(item -> constant(Syntax.withoutBrackets(item)).stream())
                .toList();
        return Syntax.attribute(attribute)
                .filter(name -> items.size() == among.jjtGetNumChildren())
                .map(name -> new Condition(
                        name,
                        Kind.MATCHING,
                        parameters -> Optional.of(items.stream()
                                .flatMap(item -> item.apply(parameters).stream())
                                .toList())));
    }

    /** Empty unless the node is a literal or a parameter. */
    private static Optional<Function<Map<String, ?>, Optional<Object>>> constant(JexlNode node) {
        Optional<Object> literal = Syntax.exactLiteral(node);
        if (literal.isPresent()) {
            return Optional.of(parameters -> literal);
        }
        return Syntax.identifier(node)
                .filter(name -> name.startsWith("$"))
                .map(name -> parameters -> Optional.ofNullable(parameters.get(name.substring(1))));
    }

    private static JexlNode operand(JexlNode comparison, int index) {
        return Syntax.withoutBrackets(comparison.jjtGetChild(index));
    }
}
