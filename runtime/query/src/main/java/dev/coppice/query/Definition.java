package dev.coppice.query;

import dev.coppice.store.Fqn;
import java.util.List;
import java.util.Locale;

/**
 * Something that is stored with the data and compiled when it is used. All kinds share one set of names, which are ASCII
 * letters, digits and underscores. Immutable.
 */
public sealed interface Definition {
    /** The name, which no other definition in the store has. */
    String name();

    /** The word for it in the shell, such as {@code index}. */
    default String kind() {
        return getClass().getSimpleName().toLowerCase(Locale.ROOT);
    }

    /** Finds the children of a node by an attribute. Those that lack it are left out, and never clash. */
    record Index(String name, Fqn on, String attribute, boolean unique) implements Definition {}

    /** The rows of a path or another view that pass a filter, which may be empty. */
    record View(String name, String on, String where) implements Definition {}

    /** A script that may read the store. */
    record Function(String name, List<String> parameters, String body) implements Definition {
        /** Copies the parameters. */
        public Function {
            parameters = List.copyOf(parameters);
        }
    }

    /** A script that may also write. */
    record Procedure(String name, List<String> parameters, String body) implements Definition {
        /** Copies the parameters. */
        public Procedure {
            parameters = List.copyOf(parameters);
        }
    }

    /**
     * A script that runs in the writer's transaction for each changed child of a node, with the variables
     * {@code before}, {@code after}, {@code name} and {@code path}. Triggers on one node run in the order of their names.
     */
    record Trigger(String name, Fqn on, String body) implements Definition {}
}
