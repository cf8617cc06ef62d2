package dev.coppice.query.internal.script;

import dev.coppice.query.internal.script.Frame.Jump;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.jexl3.parser.ASTForeachStatement;
import org.apache.commons.jexl3.parser.ASTIdentifier;
import org.apache.commons.jexl3.parser.JexlNode;
import org.jspecify.annotations.Nullable;

/** Compiles blocks, assignments, conditions and loops. */
final class Statements {
    // The bits of JEXL's loop form: which of its three clauses a C-style for loop has.
    private static final int HAS_START = 1;
    private static final int HAS_CONDITION = 2;
    private static final int HAS_STEP = 4;

    private static final Code NOTHING = frame -> null;

    private final Compiler compiler;

    Statements(Compiler compiler) {
        this.compiler = compiler;
    }

    Code compile(JexlNode node) {
        String kind = Syntax.kindOf(node);
        if (compiler.power() == Script.Power.FILTER) {
            throw compiler.error(
                    node, kind.equals("Assignment") ? "use == to compare" : "this is not allowed in a filter");
        }
        return switch (kind) {
            case "Block" -> compiler.variables().inBlock(() -> sequence(node));
            case "DefineVars" -> sequence(node);
            case "Var" -> declaration((ASTIdentifier) node);
            case "Assignment" -> assign(node.jjtGetChild(0), compiler.compile(node.jjtGetChild(1)));
            case "SetAddNode" -> update(node, '+');
            case "SetSubNode" -> update(node, '-');
            case "SetMultNode" -> update(node, '*');
            case "SetDivNode" -> update(node, '/');
            case "SetModNode" -> update(node, '%');
            case "IncrementGetNode", "DecrementGetNode" -> update(node, kind.startsWith("Inc") ? '+' : '-');
            case "GetIncrementNode", "GetDecrementNode" ->
                postfix(node, update(node, kind.startsWith("GetInc") ? '+' : '-'));
            case "IfStatement" -> ifElse(compiler.compileAll(node));
            case "WhileStatement" -> loop(node, part(node, 0), part(node, 1), NOTHING, false);
            case "DoWhileStatement" ->
                loop(
                        node,
                        part(node, node.jjtGetNumChildren() - 1),
                        node.jjtGetNumChildren() > 1 ? part(node, 0) : NOTHING,
                        NOTHING,
                        true);
            case "ForeachStatement" -> compiler.variables().inBlock(() -> forLoop((ASTForeachStatement) node));
            case "Break" -> jump(Jump.BREAK, NOTHING);
            case "Continue" -> jump(Jump.CONTINUE, NOTHING);
            case "ReturnStatement" -> jump(Jump.RETURN, part(node, 0));
            default -> throw compiler.error(node, "this is not allowed in a script");
        };
    }

    /** Compiles the children as statements. The value of the sequence is that of the last one that ran. */
    Code sequence(JexlNode node) {
        List<Code> statements = compiler.compileAll(node);
        return statements.size() == 1
                ? statements.get(0)
                : frame -> {
                    Object value = null;
                    for (int i = 0; i < statements.size() && !frame.isJumping(); i++) {
                        value = statements.get(i).run(frame);
                    }
                    return value;
                };
    }

    private Code part(JexlNode node, int index) {
        return index < node.jjtGetNumChildren() ? compiler.compile(node.jjtGetChild(index)) : NOTHING;
    }

    private int slotOf(JexlNode target) {
        if (!(target instanceof ASTIdentifier variable)) {
            throw compiler.error(target, "only a variable can be assigned to; put() writes to the store");
        }
        return Syntax.kindOf(target).equals("Var")
                ? compiler.variables().declare(variable.getName(), variable.isLexical())
                : compiler.variables()
                        .find(variable.getName())
                        .orElseGet(() -> compiler.variables().declare(variable.getName(), false));
    }

    private Code assign(JexlNode target, Code value) {
        int slot = slotOf(target);
        return frame -> frame.set(slot, value.run(frame));
    }

    /** {@code let x} starts afresh each time it runs, and {@code var x} keeps any value that x has. */
    private Code declaration(ASTIdentifier variable) {
        Code reset = assign(variable, NOTHING);
        return variable.isLexical() ? reset : NOTHING;
    }

    /** Compiles {@code x += amount} or {@code ++x}. As in JEXL, the amount is evaluated before the variable is read. */
    private Code update(JexlNode node, char operator) {
        Operators.Binary arithmetic = Operators.arithmetic(operator);
        Code result = node.jjtGetNumChildren() > 1
                ? compiler.binary(
                        node, part(node, 1), part(node, 0), (run, amount, old) -> arithmetic.apply(run, old, amount))
                : compiler.binary(
                        node,
                        part(node, 0),
                        frame -> 1L,
                        (run, old, one) -> arithmetic.apply(run, Operators.number(old), one));
        return assign(node.jjtGetChild(0), result);
    }

    /** Applies the update, and gives the value from before it. */
    private Code postfix(JexlNode node, Code update) {
        Code variable = part(node, 0);
        return frame -> {
            Object old = variable.run(frame);
            update.run(frame);
            return old;
        };
    }

    /** The parts are pairs of a condition and a branch, and then perhaps a last branch. */
    private static Code ifElse(List<Code> parts) {
        return frame -> {
            for (int i = 0; i + 1 < parts.size(); i += 2) {
                if (Values.isTrue(parts.get(i).run(frame))) {
                    return parts.get(i + 1).run(frame);
                }
            }
            return parts.size() % 2 == 1 ? parts.get(parts.size() - 1).run(frame) : null;
        };
    }

    private static Code jump(Jump kind, Code value) {
        return frame -> {
            Object result = value.run(frame);
            frame.startJump(kind);
            return result;
        };
    }

    private Code forLoop(ASTForeachStatement node) {
        int form = node.getLoopForm();
        if (form == 0) {
            return forEach(node);
        }
        int next = 0;
        Code start = (form & HAS_START) == 0 ? NOTHING : part(node, next++);
        Code condition = (form & HAS_CONDITION) == 0 ? frame -> true : part(node, next++);
        Code step = (form & HAS_STEP) == 0 ? NOTHING : part(node, next++);
        Code loop = loop(node, condition, part(node, next), step, false);
        return frame -> {
            start.run(frame);
            return loop.run(frame);
        };
    }

    private Code forEach(JexlNode node) {
        // A range is iterated lazily, so its size is not limited by memory.
        JexlNode source = Syntax.withoutBrackets(node.jjtGetChild(1));
        List<Code> parts = Syntax.kindOf(source).equals("RangeNode")
                ? compiler.compileAll(source)
                : List.of(compiler.compile(source));
        int slot = slotOf(node.jjtGetChild(0).jjtGetChild(0));
        Code body = part(node, 2);
        return compiler.located(node, frame -> {
            Object first = parts.get(0).run(frame);
            Iterator<?> items = parts.size() == 2
                    ? Operators.range(first, parts.get(1).run(frame)).iterator()
                    : Values.as(List.class, first == null ? List.of() : first).iterator();
            Object value = null;
            while (frame.continuesLoop() && items.hasNext()) {
                frame.set(slot, items.next());
                value = runBody(body, frame, value);
            }
            return value;
        });
    }

    /** Returns the loop's value so far, which a round that ends in {@code break} or {@code continue} leaves as it was. */
    private static @Nullable Object runBody(Code body, Frame frame, @Nullable Object soFar) {
        Object value = body.run(frame);
        return frame.isJumping() && !frame.isReturning() ? soFar : value;
    }

    private Code loop(JexlNode node, Code condition, Code body, Code step, boolean bodyFirst) {
        return compiler.located(node, frame -> {
            Object value = null;
            for (boolean again = bodyFirst || Values.isTrue(condition.run(frame));
                    again;
                    again = Values.isTrue(condition.run(frame))) {
                value = runBody(body, frame, value);
                if (!frame.continuesLoop()) {
                    break;
                }
                step.run(frame);
            }
            return value;
        });
    }
}
