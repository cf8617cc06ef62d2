package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.commons.jexl3.parser.ASTIdentifier;
import org.apache.commons.jexl3.parser.ASTIdentifierAccess;
import org.apache.commons.jexl3.parser.ASTRegexLiteral;
import org.apache.commons.jexl3.parser.JexlNode;
import org.jspecify.annotations.Nullable;

/** Turns expressions into {@link Code}. A construct that is not listed here or in {@link Statements} is refused. */
final class Compiler {
    private static final int MAX_DEPTH = 200;

    final Script.Power power;
    final Linker linker;
    final Variables variables = new Variables();
    final Set<String> parameters = new HashSet<>();
    int deepest;

    private final String title;
    private int depth;

    Compiler(String title, Script.Power power, List<String> arguments, Linker linker) {
        this.title = title;
        this.power = power;
        this.linker = linker;
        arguments.forEach(name -> variables.declare(name, false));
    }

    Code compileScript(JexlNode tree) {
        if (!Syntax.kindOf(tree).equals("JexlScript")
                || (power == Script.Power.FILTER && tree.jjtGetNumChildren() != 1)) {
            throw error(
                    tree,
                    power == Script.Power.FILTER ? "a filter is one expression" : "a script cannot define functions");
        }
        return new Statements(this).sequence(tree);
    }

    Code compile(JexlNode node) {
        deepen(node);
        Code code = Syntax.literal(node).<Code>map(value -> frame -> value).orElseGet(() -> expression(node));
        depth--;
        return code;
    }

    List<Code> compileAll(JexlNode parent) {
        return Syntax.childrenOf(parent).stream().map(this::compile).toList();
    }

    QueryException error(JexlNode node, String problem) {
        return new QueryException("error in " + placeOf(node) + ": " + problem);
    }

    /** Has the failures of some code say where it is. */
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

    static List<@Nullable Object> runAll(List<Code> codes, Frame frame) {
        List<@Nullable Object> values = new ArrayList<>(codes.size());
        codes.forEach(code -> values.add(code.run(frame)));
        return Collections.unmodifiableList(values);
    }

    private Code expression(JexlNode node) {
        return switch (Syntax.kindOf(node)) {
            case "NullLiteral" -> frame -> null;
            case "Identifier" -> variable((ASTIdentifier) node);
            case "ReferenceExpression", "UnaryPlusNode" -> compile(node.jjtGetChild(0));
            case "Reference" -> reference(node);
            case "FunctionNode" -> located(node, new Calls(this).compile(node));
            case "ArrayLiteral", "SetLiteral" -> list(node);
            case "MapLiteral" -> map(node);
            case "AndNode" -> logical(node, false);
            case "OrNode" -> logical(node, true);
            case "TernaryNode" -> ternary(compileAll(node));
            case "NullpNode" -> fallback(compileAll(node));
            case "NotNode" -> unary(node, value -> !Values.isTrue(value));
            case "SizeFunction" -> unary(node, Operators::size);
            case "EmptyFunction" -> unary(node, Operators::isEmpty);
            case "UnaryMinusNode" -> unary(node, Operators::negate);
            case "EQNode", "EQSNode" -> equality(node, true);
            case "NENode", "NESNode" -> equality(node, false);
            default ->
                Operators.find(Syntax.kindOf(node))
                        .map(operator -> binary(node, compile(node.jjtGetChild(0)), rightOperand(node), operator))
                        .orElseGet(() -> new Statements(this).compile(node));
        };
    }

    Code binary(JexlNode node, Code left, Code right, Operators.Binary operator) {
        return located(node, frame -> operator.apply(frame.run, left.run(frame), right.run(frame)));
    }

    /** A pattern that is written out is compiled once. It is no value, so it may stand only where it is matched. */
    private Code rightOperand(JexlNode node) {
        JexlNode operand = node.jjtGetChild(1);
        Optional<Object> text = operand instanceof ASTRegexLiteral regex
                ? Optional.of(regex.getLiteral().pattern())
                : Syntax.literal(operand);
        if (List.of("ERNode", "NRNode").contains(Syntax.kindOf(node)) && text.orElse(null) instanceof String source) {
            try {
                TextPattern pattern = new TextPattern(source);
                return frame -> pattern;
            } catch (ScriptError malformed) {
                throw error(operand, String.valueOf(malformed.getMessage()));
            }
        }
        return compile(operand);
    }

    private Code unary(JexlNode node, Function<@Nullable Object, @Nullable Object> operator) {
        Code operand = compile(node.jjtGetChild(0));
        return located(node, frame -> operator.apply(operand.run(frame)));
    }

    private Code variable(ASTIdentifier node) {
        String name = node.getName();
        if (power != Script.Power.FILTER) {
            int slot = variables.find(name).orElseThrow(() -> error(node, "there is no variable '" + name + "'"));
            return frame -> frame.locals[slot];
        }
        if (name.startsWith("$")) {
            String parameter = name.substring(1);
            parameters.add(parameter);
            return frame -> frame.run.parameters.get(parameter);
        }
        return frame -> Objects.requireNonNull(frame.row).get(name);
    }

    /** Only a comparison with the word {@code null} asks whether something is missing. Any other is false then. */
    private Code equality(JexlNode node, boolean wanted) {
        boolean withNull = Syntax.childrenOf(node).stream()
                .anyMatch(side -> Syntax.kindOf(side).equals("NullLiteral"));
        List<Code> sides = compileAll(node);
        return binary(node, sides.get(0), sides.get(1), (run, a, b) -> {
            if (a == null || b == null) {
                return withNull && (a == null && b == null) == wanted;
            }
            run.step(a instanceof List || a instanceof Map ? Values.weigh(a) / 64 : 0);
            return Values.areEqual(a, b) == wanted;
        });
    }

    private Code logical(JexlNode node, boolean decisive) {
        List<Code> operands = compileAll(node);
        return frame -> {
            for (Code operand : operands) {
                if (Values.isTrue(operand.run(frame)) == decisive) {
                    return decisive;
                }
            }
            return !decisive;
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

    private Code list(JexlNode node) {
        List<Code> items = compileAll(node);
        return located(node, frame -> frame.run.made(runAll(items, frame)));
    }

    private Code map(JexlNode node) {
        List<List<Code>> entries =
                Syntax.childrenOf(node).stream().map(this::compileAll).toList();
        return located(node, frame -> {
            Map<String, @Nullable Object> map = new LinkedHashMap<>();
            entries.forEach(entry -> map.put(
                    Values.as(String.class, entry.get(0).run(frame)),
                    entry.get(1).run(frame)));
            return frame.run.made(Collections.unmodifiableMap(map));
        });
    }

    private Code reference(JexlNode node) {
        List<JexlNode> steps = Syntax.childrenOf(node);
        Code code = compile(steps.get(0));
        int outer = depth;
        for (JexlNode step : steps.subList(1, steps.size())) {
            switch (Syntax.kindOf(step)) {
                case "IdentifierAccess", "IdentifierAccessSafe" -> {
                    String name = ((ASTIdentifierAccess) step).getName();
                    code = member(step, code, frame -> name);
                }
                case "ArrayAccess" -> {
                    for (Code index : compileAll(step)) {
                        code = member(step, code, index);
                    }
                }
                case "MethodNode" -> code = method(step, code);
                default -> throw error(step, "this is not allowed in a script");
            }
        }
        depth = outer;
        return code;
    }

    private Code member(JexlNode step, Code owner, Code key) {
        deepen(step);
        return binary(step, owner, key, (run, target, name) -> Operators.member(target, name));
    }

    private Code method(JexlNode step, Code owner) {
        deepen(step);
        String name = step.jjtGetChild(0) instanceof ASTIdentifierAccess access ? access.getName() : "";
        List<Code> arguments = compileAll(step.jjtGetChild(1));
        Methods.Method method = Methods.find(name, arguments.size())
                .orElseThrow(
                        () -> error(step, "there is no method '" + name + "' with " + arguments.size() + " arguments"));
        return located(step, frame -> {
            Object target = owner.run(frame);
            return target == null ? null : method.call(frame.run, target, runAll(arguments, frame));
        });
    }

    /** Each step of a chain counts too, since it is flat in the syntax but nested when it runs. */
    private void deepen(JexlNode step) {
        deepest = Math.max(deepest, ++depth);
        if (depth > MAX_DEPTH) {
            throw error(step, "it is nested too deeply");
        }
    }

    private String placeOf(JexlNode node) {
        return title + " at line " + Math.max(1, node.getLine()) + ", column " + Math.max(1, node.getColumn());
    }
}
