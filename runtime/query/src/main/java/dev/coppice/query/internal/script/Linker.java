package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import dev.coppice.store.Node;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds what a script calls by name. */
@FunctionalInterface
public interface Linker {
    /** A function, a procedure or a view. It may not be compiled until it is called. */
    interface Target {
        String kind();

        /** The number of its parameters, or -1 for any. */
        int arity();

        @Nullable
        Object call(Run run, List<@Nullable Object> arguments);

        /** The rows of a view. */
        Stream<Node> rows(Run run);
    }

    /** Throws {@link QueryException} if there is none. */
    Target link(String name);
}
