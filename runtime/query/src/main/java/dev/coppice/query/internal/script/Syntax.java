package dev.coppice.query.internal.script;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.jexl3.parser.ASTIdentifier;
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

    /** The value of text, a number or a boolean that is written out. */
    static Optional<Object> literal(JexlNode node) {
        return switch (kindOf(node)) {
            case "StringLiteral" -> Optional.of(((ASTStringLiteral) node).getLiteral());
            case "NumberLiteral" -> Optional.ofNullable(Values.admit(((ASTNumberLiteral) node).getLiteral()));
            case "TrueNode" -> Optional.of(true);
            case "FalseNode" -> Optional.of(false);
            case "UnaryMinusNode" ->
                literal(node.jjtGetChild(0))
                        .filter(Number.class::isInstance)
                        .map(number -> Arithmetic.negate((Number) number));
            default -> Optional.empty();
        };
    }
}
