package dev.coppice.query.internal.compile;

import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.query.Definition;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.plan.Planner;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** Compiles definitions as one view of the store has them. It shares nothing, so the view may be old or uncommitted. */
public final class PrivateCompiler {
    /** Below the registry's own limit, so that it can load whatever was accepted here. */
    private static final int MAX_DEPTH = 90;

    private final Function<String, Optional<Catalog.Entry>> definitions;
    private final JavaFunctions javaFunctions;
    private final Planner planner;
    private final Map<String, Compiled> compiled = new HashMap<>();
    private final Set<String> compiling = new HashSet<>();

    PrivateCompiler(
            Function<String, Optional<Catalog.Entry>> definitions, JavaFunctions javaFunctions, Planner planner) {
        this.definitions = definitions;
        this.javaFunctions = javaFunctions;
        this.planner = planner;
    }

    /**
     * Compiles a definition or a Java function, with all that it uses.
     *
     * @throws UnknownObjectException if there is none of that name
     */
    public Compiled named(String name) {
        return require(name).get();
    }

    /** Compiles a definition, and returns the names that it uses directly. */
    public List<String> usesOf(Definition definition) {
        Compilation compilation = newCompilation();
        compilation.compile(definition);
        return compilation.uses();
    }

    Compiled.Rows statement(Query query) {
        return newCompilation().statement(query.source(), query.filter());
    }

    private Compilation newCompilation() {
        return new Compilation(definitions, this::require, javaFunctions, planner);
    }

    private Supplier<Compiled> require(String name) {
        if (!compiled.containsKey(name) && compiling.add(name)) {
            try {
                if (compiling.size() > MAX_DEPTH) {
                    throw new QueryException("definitions use each other more than " + MAX_DEPTH + " deep");
                }
                Compilation compilation = newCompilation();
                compiled.put(
                        name,
                        definitions
                                .apply(name)
                                .map(entry -> compilation.compile(entry.definition()))
                                .or(() -> compilation.undefined(name))
                                .orElseThrow(
                                        () -> new UnknownObjectException("there is no definition '" + name + "'")));
            } finally {
                compiling.remove(name);
            }
        }
        return () -> Objects.requireNonNull(compiled.get(name));
    }
}
