package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import dev.coppice.store.Node;
import java.util.List;
import java.util.Set;
import org.apache.commons.jexl3.parser.JexlNode;
import org.jspecify.annotations.Nullable;

/** A compiled filter or body. Immutable. */
public final class Script {
    /** What a script may do. */
    public enum Power {
        /** One expression on a row, which may read the store. */
        FILTER,
        /** Statements that may read the store. */
        READ,
        /** Statements that may also write it. */
        WRITE
    }

    private final String title;
    private final Code code;
    private final int slots;
    private final int depth;
    private final Alternatives alternatives;
    private final Set<String> parameters;
    private final Set<String> attributes;

    /** Compiles a script. Errors name it by its title. Throws {@link QueryException} if the source has a mistake. */
    public Script(String title, String source, Power power, List<String> arguments, Linker linker) {
        JexlNode tree = Parsing.parse(title, source);
        Compiler compiler = new Compiler(title, power, arguments, linker);
        this.title = title;
        this.code = compiler.compileScript(tree);
        this.slots = compiler.variables().slots();
        this.depth = compiler.maxDepth() + 2;
        this.parameters = compiler.parameters();
        this.attributes = compiler.attributes();
        this.alternatives = power == Power.FILTER ? Alternatives.of(tree) : Alternatives.ANY_ROW;
    }

    /** Runs a body with one value for each of its arguments, and returns its result. */
    public @Nullable Object call(Run run, List<@Nullable Object> arguments) {
        Frame frame = new Frame(run, slots, null);
        for (int i = 0; i < arguments.size(); i++) {
            frame.set(i, arguments.get(i));
        }
        return evaluate(frame);
    }

    /** Says whether a row passes this filter. */
    public boolean test(Run run, Node row) {
        return Values.isTrue(evaluate(new Frame(run, slots, row)));
    }

    /** What every row that passes this filter must meet. */
    public Alternatives alternatives() {
        return alternatives;
    }

    /** The names of its {@code $} variables. */
    public Set<String> parameters() {
        return parameters;
    }

    /** The attributes and nested values that this filter names. */
    public Set<String> attributes() {
        return attributes;
    }

    private @Nullable Object evaluate(Frame frame) {
        try {
            frame.run().enter(depth);
            return code.run(frame);
        } catch (ScriptError error) {
            throw new QueryException(title + " failed: " + error.getMessage());
        } finally {
            frame.run().leave(depth);
        }
    }
}
