package dev.coppice.query.internal.script;

import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.store.Node;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds what a script calls by name. */
@FunctionalInterface
public interface Linker {
    /** A function, a procedure or a view. It may not be compiled until it is called. */
    interface Target {
        /** The kind of a name that neither a definition nor a Java function has, but the {@link Library} does. */
        String BUILT_IN = "built-in function";

        /** The kind of its definition, such as "view". */
        String kind();

        /** The number of its parameters, or -1 for any. */
        int arity();

        @Nullable
        Object call(Run run, List<@Nullable Object> arguments);

        /** The rows of a view. */
        Stream<Node> rows(Run run);
    }

    /** Returns what has that name, and records the dependency. Throws {@link UnknownObjectException} if nothing has. */
    Target link(String name);
}
