package dev.coppice.query.internal.script;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.jexl3.parser.ASTIdentifier;
import org.apache.commons.jexl3.parser.ASTIdentifierAccess;
import org.apache.commons.jexl3.parser.JexlNode;

/** Compiles names, and the chains of members and method calls that follow a value. */
final class References {
    private final Compiler compiler;

    References(Compiler compiler) {
        this.compiler = compiler;
    }

    /** In a filter, a name is a parameter or an attribute of the row. Elsewhere it is a variable. */
    Code name(ASTIdentifier node) {
        String name = node.getName();
        if (compiler.power() != Script.Power.FILTER) {
            int slot = compiler.variables()
                    .find(name)
                    .orElseThrow(() -> compiler.error(node, "there is no variable '" + name + "'"));
            return frame -> frame.get(slot);
        }
        if (name.startsWith("$")) {
            String parameter = name.substring(1);
            compiler.noteParameter(parameter);
            return frame -> frame.run().parameter(parameter);
        }
        compiler.noteAttribute(name);
        return frame -> frame.attribute(name);
    }

    Code chain(JexlNode node) {
        JexlNode start = node.jjtGetChild(0);
        List<JexlNode> steps = Syntax.stepsOf(node);
        Optional<String> attribute =
                compiler.power() == Script.Power.FILTER ? Syntax.attribute(start) : Optional.empty();
        int next = 0;
        Code code;
        List<Object> keys = steps.stream()
                .map(Syntax::constantKey)
                .takeWhile(Optional::isPresent)
                .map(Optional::orElseThrow)
                .toList();
        if (attribute.isPresent() && !Syntax.isMethodCall(steps.get(0))) {
            next = keys.size();
            code = nestedValue(
                    node,
                    Stream.concat(Stream.of(attribute.get()), keys.stream()).toList());
        } else if (keys.size() > 1) {
            next = keys.size();
            code = nestedMember(node, compiler.compile(start), keys);
        } else {
            code = compiler.compile(start);
        }
        // A chain is flat in the syntax tree, but each step is a nested call when it runs.
        for (JexlNode step : steps.subList(next, steps.size())) {
            code = Syntax.isMethodCall(step) ? method(step, code) : member(step, code);
            compiler.descend(step);
        }
        compiler.ascend(steps.size() - next);
        return code;
    }

    private Code nestedValue(JexlNode node, List<Object> keys) {
        String name = Attributes.nameOf(keys);
        compiler.noteAttribute(name);
        return compiler.located(node, frame -> {
            Object value = Attributes.valueOf(frame.run().transaction(), frame.row(), name, keys);
            frame.run().attributeRead(name, value != null);
            return value;
        });
    }

    /** A map of attributes holds a nested record's members under dotted names, as in {@code after.address.city}. */
    private Code nestedMember(JexlNode node, Code owner, List<Object> keys) {
        String dottedName = Attributes.nameOf(keys);
        String firstName = Values.toText(keys.get(0));
        return compiler.located(node, frame -> {
            Object value = owner.run(frame);
            if (value instanceof Map<?, ?> attributes
                    && attributes.containsKey(dottedName)
                    && !(attributes.get(firstName) instanceof Map)) {
                return attributes.get(dottedName);
            }
            for (Object key : keys) {
                value = Operators.member(value, key);
            }
            return value;
        });
    }

    private Code member(JexlNode step, Code owner) {
        Code key = Syntax.constantKey(step)
                .<Code>map(constant -> frame -> constant)
                .orElseGet(() -> {
                    if (!Syntax.isIndex(step)) {
                        throw compiler.error(step, "this is not allowed in a script");
                    }
                    return compiler.compile(step);
                });
        return compiler.binary(step, owner, key, (run, target, name) -> Operators.member(target, name));
    }

    private Code method(JexlNode step, Code owner) {
        String name = step.jjtGetChild(0) instanceof ASTIdentifierAccess access ? access.getName() : "";
        List<Code> arguments = compiler.compileAll(step.jjtGetChild(1)).stream()
                .map(argument -> name.equals("matches") ? TextPattern.compiling(argument) : argument)
                .toList();
        Methods.Method method = Methods.find(name, arguments.size())
                .orElseThrow(() -> compiler.error(
                        step, "there is no method '" + name + "' with " + arguments.size() + " arguments"));
        return compiler.located(step, frame -> {
            Object target = owner.run(frame);
            return target == null ? null : method.call(frame.run(), target, Code.runAll(arguments, frame));
        });
    }
}
