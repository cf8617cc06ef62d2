package dev.coppice.query;

import dev.coppice.store.Fqn;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Something that is stored with the data and compiled when it is used. All kinds share one set of names, which are ASCII
 * ASCII letters, digits and underscores. Immutable.
 */
public sealed interface Definition {
    /** The name, which no other definition in the store has. */
    String name();

    /** The word for it in the shell, such as {@code index}. */
    default String kind() {
        return getClass().getSimpleName().toLowerCase(Locale.ROOT);
    }

    /**
     * Finds and orders the children of a node by one attribute or several. If it is unique, no two children may be equal in all
     * the attributes; one that lacks any of them never clashes.
     */
    record Index(String name, Fqn on, List<String> attributes, boolean unique) implements Definition {
        private static final int MAX_ATTRIBUTES = 8;

        /**
         * Defines an index that serves equalities on its first attributes, and a range or an order on what follows them.
         *
         * @throws IllegalArgumentException unless there are one to eight attributes, all different
         */
        public Index {
            attributes = List.copyOf(attributes);
            if (attributes.isEmpty()
                    || attributes.size() > MAX_ATTRIBUTES
                    || Set.copyOf(attributes).size() < attributes.size()) {
                throw new IllegalArgumentException(
                        "an index takes 1 to " + MAX_ATTRIBUTES + " different attributes, not " + attributes);
            }
        }

        /** Defines an index on one attribute. */
        public Index(String name, Fqn on, String attribute, boolean unique) {
            this(name, on, List.of(attribute), unique);
        }

        /** The first attribute. */
        public String attribute() {
            return attributes.get(0);
        }
    }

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
