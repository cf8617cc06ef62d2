package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import java.time.DateTimeException;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.commons.jexl3.parser.ASTIdentifier;
import org.apache.commons.jexl3.parser.JexlNode;
import org.jspecify.annotations.Nullable;

/** Turns expressions into {@link Code}. A construct that is not listed here or in {@link Statements} is refused. */
final class Compiler {
    private static final int MAX_DEPTH = 200;

    private final String title;
    private final Script.Power power;
    private final Variables variables = new Variables();
    private final Calls calls;
    private final Comparisons comparisons = new Comparisons(this);
    private final References references = new References(this);
    private final Statements statements = new Statements(this);
    private final Set<String> parameters = new HashSet<>();
    private final Set<String> attributes = new LinkedHashSet<>();
    private int depth;
    private int maxDepth;

    Compiler(String title, Script.Power power, List<String> arguments, Linker linker) {
        this.title = title;
        this.power = power;
        this.calls = new Calls(this, linker);
        arguments.forEach(name -> variables.declare(name, false));
    }

    Code compileScript(JexlNode tree) {
        if (!Syntax.kindOf(tree).equals("JexlScript")
                || (power == Script.Power.FILTER && tree.jjtGetNumChildren() != 1)) {
            throw error(
                    tree,
                    power == Script.Power.FILTER ? "a filter is one expression" : "a script cannot define functions");
        }
        return statements.sequence(tree);
    }

    Code compile(JexlNode node) {
        descend(node);
        Code code = Syntax.literal(node).<Code>map(value -> frame -> value).orElseGet(() -> expression(node));
        ascend(1);
        return code;
    }

    List<Code> compileAll(JexlNode parent) {
        return Syntax.childrenOf(parent).stream().map(this::compile).toList();
    }

    Script.Power power() {
        return power;
    }

    Variables variables() {
        return variables;
    }

    void noteParameter(String name) {
        parameters.add(name);
    }

    Set<String> parameters() {
        return Set.copyOf(parameters);
    }

    void noteAttribute(String name) {
        attributes.add(name);
    }

    Set<String> attributes() {
        return Collections.unmodifiableSet(attributes);
    }

    /** The deepest nesting met so far, which stands for the stack that the script needs. */
    int maxDepth() {
        return maxDepth;
    }

    void descend(JexlNode node) {
        maxDepth = Math.max(maxDepth, ++depth);
        if (depth > MAX_DEPTH) {
            throw error(node, "it is nested too deeply");
        }
    }

    void ascend(int levels) {
        depth -= levels;
    }

    QueryException error(JexlNode node, String problem) {
        return new QueryException("error in " + placeOf(node) + ": " + problem);
    }

    /** Wraps code so that its errors name its line and column. */
    Code located(JexlNode node, Code code) {
        String place = placeOf(node);
        return frame -> {
            try {
                return code.run(frame);
            } catch (ScriptError
                    | ArithmeticException
                    | IllegalArgumentException
                    | DateTimeException
                    | IndexOutOfBoundsException failure) {
                throw new QueryException("error in " + place + ": " + failure.getMessage(), failure);
            }
        };
    }

    private Code expression(JexlNode node) {
        return switch (Syntax.kindOf(node)) {
            case "NullLiteral" -> frame -> null;
            case "Identifier" -> references.name((ASTIdentifier) node);
            case "ReferenceExpression" -> compile(node.jjtGetChild(0));
            case "UnaryPlusNode" -> unary(node, Operators::number);
            case "Reference" -> references.chain(node);
            case "FunctionNode" -> located(node, calls.compile(node));
            case "ArrayLiteral" -> list(node, false);
            case "SetLiteral" -> list(node, true);
            case "MapLiteral" -> map(node);
            case "AndNode" -> logical(node, false);
            case "OrNode" -> logical(node, true);
            case "TernaryNode" -> ternary(compileAll(node));
            case "NullpNode" -> fallback(compileAll(node));
            case "NotNode" -> unary(node, value -> !Values.isTrue(value));
            case "SizeFunction" -> unary(node, Operators::size);
            case "EmptyFunction" -> unary(node, Operators::isEmpty);
            case "UnaryMinusNode" -> unary(node, Operators::negate);
            default ->
                Operators.find(Syntax.kindOf(node))
                        .map(operator ->
                                binary(node, compile(node.jjtGetChild(0)), compile(node.jjtGetChild(1)), operator))
                        .or(() -> comparisons.compile(node))
                        .orElseGet(() -> statements.compile(node));
        };
    }

    Code binary(JexlNode node, Code left, Code right, Operators.Binary operator) {
        return located(node, frame -> operator.apply(frame.run(), left.run(frame), right.run(frame)));
    }

    private Code unary(JexlNode node, Function<@Nullable Object, @Nullable Object> operator) {
        Code operand = compile(node.jjtGetChild(0));
        return located(node, frame -> operator.apply(operand.run(frame)));
    }

    /** Gives the operand that decided the result, so that {@code '' || 'x'} is 'x'. A missing one is given as false. */
    private Code logical(JexlNode node, boolean decisive) {
        List<Code> operands = compileAll(node);
        return frame -> {
            Object value = null;
            for (Code operand : operands) {
                value = operand.run(frame);
                if (Values.isTrue(value) == decisive) {
                    break;
                }
            }
            return value == null ? false : value;
        };
    }

    private static Code ternary(List<Code> parts) {
        return frame -> {
            Object condition = parts.get(0).run(frame);
            if (!Values.isTrue(condition)) {
                return parts.get(parts.size() - 1).run(frame);
            }
            return parts.size() == 2 ? condition : parts.get(1).run(frame);
        };
    }

    private static Code fallback(List<Code> parts) {
        return frame -> {
            Object value = parts.get(0).run(frame);
            return value == null ? parts.get(1).run(frame) : value;
        };
    }

    private Code list(JexlNode node, boolean asSet) {
        List<Code> items = compileAll(node);
        return located(node, frame -> {
            List<@Nullable Object> values = frame.run().made(Code.runAll(items, frame));
            return asSet ? new SetValue(frame.run(), values) : values;
        });
    }

    private Code map(JexlNode node) {
        List<List<Code>> entries =
                Syntax.childrenOf(node).stream().map(this::compileAll).toList();
        return located(node, frame -> {
            Map<String, @Nullable Object> map = new LinkedHashMap<>();
            entries.forEach(entry -> map.put(
                    Values.as(String.class, entry.get(0).run(frame)),
                    entry.get(1).run(frame)));
            return frame.run().made(Collections.unmodifiableMap(map));
        });
    }

    private String placeOf(JexlNode node) {
        return title + " at line " + Math.max(1, node.getLine()) + ", column " + Math.max(1, node.getColumn());
    }
}
