package dev.coppice.query.internal.script;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.IntPredicate;
import org.apache.commons.jexl3.parser.ASTRegexLiteral;
import org.apache.commons.jexl3.parser.JexlNode;

/**
 * Compiles the operators that compare or match. With a missing operand each is false, its negation too, unless the other
 * operand is the word {@code null}.
 */
final class Comparisons {
    private interface Test {
        boolean holds(Run run, Object a, Object b);
    }

    private final Compiler compiler;

    Comparisons(Compiler compiler) {
        this.compiler = compiler;
    }

    /** Empty if the node is no comparison. */
    Optional<Code> compile(JexlNode node) {
        return Optional.ofNullable(
                switch (Syntax.kindOf(node)) {
                    case "EQNode" -> equality(node, "==", true, Values::areEqual);
                    case "NENode" -> equality(node, "!=", false, Values::areEqual);
                    case "EQSNode" -> equality(node, "===", true, Values::areIdentical);
                    case "NESNode" -> equality(node, "!==", false, Values::areIdentical);
                    case "LTNode" -> ordering(node, "<", order -> order < 0);
                    case "LENode" -> ordering(node, "<=", order -> order <= 0);
                    case "GTNode" -> ordering(node, ">", order -> order > 0);
                    case "GENode" -> ordering(node, ">=", order -> order >= 0);
                    case "SWNode" -> onText(node, "=^", String::startsWith);
                    case "NSWNode" -> onText(node, "!^", (text, start) -> !text.startsWith(start));
                    case "EWNode" -> onText(node, "=$", String::endsWith);
                    case "NEWNode" -> onText(node, "!$", (text, end) -> !text.endsWith(end));
                    case "ERNode" -> matching(node, "=~", true);
                    case "NRNode" -> matching(node, "!~", false);
                    default -> null;
                });
    }

    private Code equality(JexlNode node, String symbol, boolean wanted, BiPredicate<Object, Object> equal) {
        Code left = operand(node.jjtGetChild(0));
        Code right = operand(node.jjtGetChild(1));
        if (Syntax.childrenOf(node).stream().anyMatch(Syntax::isNull)) {
            return compiler.binary(node, left, right, (run, a, b) -> (a == null && b == null) == wanted);
        }
        return comparison(node, symbol, left, right, (run, a, b) -> {
            run.stepForComparing(a, b);
            return equal.test(a, b) == wanted;
        });
    }

    private Code ordering(JexlNode node, String symbol, IntPredicate test) {
        return comparison(
                node,
                symbol,
                operand(node.jjtGetChild(0)),
                operand(node.jjtGetChild(1)),
                (run, a, b) -> Values.areOrdered(a, b) && test.test(Values.compare(a, b)));
    }

    private Code onText(JexlNode node, String symbol, BiPredicate<String, String> test) {
        return comparison(
                node,
                symbol,
                operand(node.jjtGetChild(0)),
                operand(node.jjtGetChild(1)),
                (run, a, b) -> a instanceof String text && b instanceof String part && test.test(text, part));
    }

    private Code matching(JexlNode node, String symbol, boolean wanted) {
        return comparison(
                node,
                symbol,
                operand(node.jjtGetChild(0)),
                patternOrCollection(node.jjtGetChild(1)),
                (run, a, b) -> matches(run, a, b) == wanted);
    }

    private Code comparison(JexlNode node, String symbol, Code left, Code right, Test test) {
        boolean reported = compiler.power() == Script.Power.FILTER;
        boolean matching = symbol.endsWith("~");
        String text = reported
                ? Syntax.describe(node.jjtGetChild(0)) + " " + symbol + " " + Syntax.describe(node.jjtGetChild(1))
                : "";
        return compiler.binary(node, left, right, (run, a, b) -> {
            if (a == null || b == null) {
                return false;
            }
            Observer observer = reported ? run.observer() : null;
            if (observer != null) {
                String leftType = Values.typeOf(a);
                String rightType = matching ? typeSoughtIn(b, a) : Values.typeOf(b);
                observer.compared(text, leftType, rightType, leftType.equals(rightType));
            }
            return test.holds(run, a, b);
        });
    }

    /** A number that is written out counts with all its digits, even if a double cannot hold them. */
    private Code operand(JexlNode node) {
        return Syntax.exactLiteral(node).<Code>map(value -> frame -> value).orElseGet(() -> compiler.compile(node));
    }

    /** A pattern that is written out is compiled once. It is no value, so it may stand only where it is matched. */
    private Code patternOrCollection(JexlNode operand) {
        JexlNode node = Syntax.withoutBrackets(operand);
        Optional<Object> literal = node instanceof ASTRegexLiteral regex
                ? Optional.of(regex.getLiteral().pattern())
                : Syntax.literal(operand);
        if (literal.orElse(null) instanceof String source) {
            try {
                TextPattern pattern = new TextPattern(source);
                return frame -> pattern;
            } catch (ScriptError malformed) {
                throw compiler.error(node, String.valueOf(malformed.getMessage()));
            }
        }
        if (List.of("ArrayLiteral", "SetLiteral").contains(Syntax.kindOf(node))) {
            List<Code> items =
                    Syntax.childrenOf(node).stream().map(this::operand).toList();
            return frame -> frame.run().made(Code.runAll(items, frame));
        }
        return TextPattern.compiling(compiler.compile(node));
    }

    /** Like {@link Operators#isIn}, but a list also matches a list that has all its items, and a map one with all its keys. */
    private static boolean matches(Run run, Object value, Object among) {
        if (Operators.isIn(run, value, among)) {
            return true;
        }
        if (value instanceof Map<?, ?> map && among instanceof Map<?, ?> other) {
            run.step(map.size());
            return other.keySet().containsAll(map.keySet());
        }
        return value instanceof List<?> items
                && among instanceof List
                && items.stream().allMatch(item -> Operators.isIn(run, item, among));
    }

    /** The type that a value needs to have to match: its own, if the collection could hold it. */
    private static String typeSoughtIn(Object among, Object value) {
        String own = Values.typeOf(value);
        if (among instanceof List<?> list) {
            boolean possible = list.isEmpty()
                    || value instanceof List
                    || list.stream().anyMatch(item -> Values.typeOf(item).equals(own));
            return possible ? own : Values.typeOf(list.get(0));
        }
        return among instanceof Map && value instanceof Map ? own : Values.typeOf("");
    }
}
