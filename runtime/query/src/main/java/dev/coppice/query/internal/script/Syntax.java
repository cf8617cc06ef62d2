package dev.coppice.query.internal.script;

import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.jexl3.parser.ASTIdentifier;
import org.apache.commons.jexl3.parser.ASTIdentifierAccess;
import org.apache.commons.jexl3.parser.ASTNumberLiteral;
import org.apache.commons.jexl3.parser.ASTStringLiteral;
import org.apache.commons.jexl3.parser.JexlNode;

/** Reads JEXL's syntax tree. */
final class Syntax {
    private Syntax() {}

    /** The name of the construct, such as {@code AddNode}. */
    static String kindOf(JexlNode node) {
        return node.getClass().getSimpleName().substring("AST".length());
    }

    static List<JexlNode> childrenOf(JexlNode node) {
        return IntStream.range(0, node.jjtGetNumChildren())
                .mapToObj(node::jjtGetChild)
                .toList();
    }

    static JexlNode withoutBrackets(JexlNode node) {
        return kindOf(node).equals("ReferenceExpression") ? withoutBrackets(node.jjtGetChild(0)) : node;
    }

    static Optional<String> identifier(JexlNode node) {
        return kindOf(node).equals("Identifier") ? Optional.of(((ASTIdentifier) node).getName()) : Optional.empty();
    }

    static boolean isNull(JexlNode node) {
        return kindOf(withoutBrackets(node)).equals("NullLiteral");
    }

    /** The attribute that the node names in a filter, as {@code age} or {@code attr('age')}. */
    static Optional<String> attribute(JexlNode node) {
        if (kindOf(node).equals("FunctionNode")
                && identifier(node.jjtGetChild(0)).equals(Optional.of("attr"))
                && node.jjtGetChild(1).jjtGetNumChildren() == 1) {
            return literal(node.jjtGetChild(1).jjtGetChild(0)).map(Object::toString);
        }
        return identifier(node).filter(name -> !name.startsWith("$"));
    }

    /** What follows the start of a chain: each {@code .name}, method call, and expression in square brackets. */
    static List<JexlNode> stepsOf(JexlNode chain) {
        return childrenOf(chain).stream()
                .skip(1)
                .flatMap(step -> kindOf(step).equals("ArrayAccess") ? childrenOf(step).stream() : Stream.of(step))
                .toList();
    }

    static boolean isIndex(JexlNode step) {
        return kindOf(step.jjtGetParent()).equals("ArrayAccess");
    }

    static boolean isMethodCall(JexlNode step) {
        return kindOf(step).equals("MethodNode");
    }

    /** The name or position that a step of a chain selects, if it is written out. */
    static Optional<Object> constantKey(JexlNode step) {
        return List.of("IdentifierAccess", "IdentifierAccessSafe").contains(kindOf(step))
                ? Optional.of(Attributes.stepOf(((ASTIdentifierAccess) step).getName()))
                : literal(step);
    }

    /** The value of text, a number or a boolean that is written out. */
    static Optional<Object> literal(JexlNode node) {
        return switch (kindOf(node)) {
            case "StringLiteral" -> Optional.of(((ASTStringLiteral) node).getLiteral());
            case "NumberLiteral" -> Optional.ofNullable(Values.admit(((ASTNumberLiteral) node).getLiteral()));
            case "TrueNode" -> Optional.of(true);
            case "FalseNode" -> Optional.of(false);
            case "UnaryMinusNode" -> negated(literal(node.jjtGetChild(0)));
            default -> Optional.empty();
        };
    }

    /** Like {@link #literal}, but a number with digits that a double would lose is given as a decimal. */
    static Optional<Object> exactLiteral(JexlNode node) {
        JexlNode inner = withoutBrackets(node);
        if (kindOf(inner).equals("UnaryMinusNode") && literal(inner).isPresent()) {
            return negated(exactLiteral(inner.jjtGetChild(0)));
        }
        return inner.jjtGetValue() instanceof BigDecimal written ? Optional.of(written) : literal(inner);
    }

    /** An operand roughly as it was written, for a message. */
    static String describe(JexlNode operand) {
        JexlNode node = withoutBrackets(operand);
        return exactLiteral(node)
                .map(value -> value instanceof String text ? Values.quote(text) : Values.toText(value))
                .or(() -> attribute(node))
                .or(() -> identifier(node))
                .orElseGet(() -> switch (kindOf(node)) {
                    case "FunctionNode" -> describe(node.jjtGetChild(0)) + describeAll("(", node.jjtGetChild(1), ")");
                    case "ArrayLiteral", "SetLiteral" -> describeAll("[", node, "]");
                    case "Reference" ->
                        describe(node.jjtGetChild(0))
                                + stepsOf(node).stream()
                                        .map(Syntax::describeStep)
                                        .collect(Collectors.joining());
                    default -> "(...)";
                });
    }

    private static String describeAll(String open, JexlNode parent, String close) {
        int count = parent.jjtGetNumChildren();
        return open + (count == 0 ? "" : describe(parent.jjtGetChild(0))) + (count > 1 ? ", ..." : "") + close;
    }

    private static String describeStep(JexlNode step) {
        if (isMethodCall(step)) {
            return describeStep(step.jjtGetChild(0)) + describeAll("(", step.jjtGetChild(1), ")");
        }
        return step instanceof ASTIdentifierAccess access ? "." + access.getName() : "[" + describe(step) + "]";
    }

    private static Optional<Object> negated(Optional<Object> literal) {
        return literal.filter(Number.class::isInstance).map(number -> Arithmetic.negate((Number) number));
    }
}
