package dev.coppice.query.internal.script;

import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.store.Node;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.jexl3.parser.JexlNode;
import org.jspecify.annotations.Nullable;

/** Compiles calls by name, to a {@link Builtins built-in} function or to what the {@link Linker} finds. */
public final class Calls {
    private final Compiler compiler;
    private final Linker linker;

    Calls(Compiler compiler, Linker linker) {
        this.compiler = compiler;
        this.linker = linker;
    }

    /** Says whether the name is reserved. Those of the {@link Library} are not. */
    public static boolean isBuiltIn(String name) {
        return IntStream.rangeClosed(0, 3)
                .anyMatch(arity -> Builtins.find(name, arity).isPresent());
    }

    /** Makes a list of rows, each a map of the attributes and of {@code $name} and {@code $path}. */
    public static List<?> rowsOf(Run run, Stream<Node> nodes) {
        return collect(run, nodes.map(Node::snapshot).filter(Node::exists).map(node -> {
            Map<String, Object> row = new LinkedHashMap<>(node.attributes());
            row.put("$name", node.name());
            row.put("$path", node.path().toString());
            return Collections.unmodifiableMap(row);
        }));
    }

    /** Counts each item against the memory limit as it arrives, so that a list that is too large is never built. */
    static List<?> collect(Run run, Stream<?> items) {
        return run.made(items.map(run::made).toList());
    }

    Code compile(JexlNode node) {
        String name = Syntax.identifier(node.jjtGetChild(0))
                .orElseThrow(() -> compiler.error(node, "functions are called by their bare names"));
        JexlNode given = node.jjtGetChild(1);
        List<Code> arguments = compiler.compileAll(given);
        if (compiler.power() == Script.Power.FILTER) {
            Syntax.attribute(node).ifPresent(compiler::noteAttribute);
        }
        Optional<String> view = arguments.size() == 1
                        && List.of("count", "select").contains(name)
                ? Syntax.literal(given.jjtGetChild(0)).map(Object::toString).filter(source -> !source.startsWith("/"))
                : Optional.empty();
        if (view.isPresent()) {
            return overView(node, view.get(), name.equals("count"));
        }
        return isBuiltIn(name) ? builtIn(node, name, arguments) : linked(node, name, arguments);
    }

    private Code overView(JexlNode node, String name, boolean counting) {
        Linker.Target view = link(node, name);
        if (!view.kind().equals("view")) {
            throw compiler.error(node, "'" + name + "' is a " + view.kind() + ", not a view");
        }
        return frame ->
                counting ? (Object) view.rows(frame.run()).count() : rowsOf(frame.run(), view.rows(frame.run()));
    }

    private Code builtIn(JexlNode node, String name, List<Code> arguments) {
        Builtins.Builtin builtin = Builtins.find(name, arguments.size())
                .orElseThrow(() -> compiler.error(node, name + "() does not take " + arguments.size() + " arguments"));
        if (builtin.needs() != Script.Power.READ && builtin.needs() != compiler.power()) {
            throw compiler.error(
                    node,
                    name + "() is only for "
                            + (builtin.needs() == Script.Power.WRITE ? "procedures and triggers" : "filters"));
        }
        return frame -> builtin.body().call(frame, Code.runAll(arguments, frame));
    }

    private Code linked(JexlNode node, String name, List<Code> arguments) {
        Linker.Target target = link(node, name);
        // No script can call an index or a trigger, so one that is named "year" does not hide year().
        Optional<Library.Entry> library =
                List.of(Linker.Target.BUILT_IN, "index", "trigger").contains(target.kind())
                        ? Library.find(name)
                        : Optional.empty();
        if (library.isPresent()) {
            return fromLibrary(node, name, library.get(), arguments);
        }
        boolean callable = List.of("function", "view").contains(target.kind())
                || (target.kind().equals("procedure") && compiler.power() == Script.Power.WRITE);
        if (!callable) {
            throw compiler.error(node, "the " + target.kind() + " '" + name + "' cannot be called here");
        }
        if (target.arity() >= 0 && target.arity() != arguments.size()) {
            throw compiler.error(node, name + "() takes " + target.arity() + " arguments, not " + arguments.size());
        }
        return frame -> target.call(frame.run(), Code.runAll(arguments, frame));
    }

    private Code fromLibrary(JexlNode node, String name, Library.Entry function, List<Code> arguments) {
        if (!function.takes(arguments.size())) {
            throw compiler.error(node, name + "() does not take " + arguments.size() + " arguments");
        }
        return frame -> {
            List<@Nullable Object> values = Code.runAll(arguments, frame);
            frame.run().step(Values.weigh(values.get(0)) / Run.BYTES_PER_STEP);
            Object result = function.call(values);
            return result instanceof String ? frame.run().made(result) : result;
        };
    }

    private Linker.Target link(JexlNode node, String name) {
        try {
            return linker.link(name);
        } catch (UnknownObjectException unknown) {
            throw compiler.error(node.jjtGetChild(0), "there is no function, procedure or view '" + name + "'");
        }
    }
}
