package dev.coppice.query.internal.compile;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.catalog.Names;
import dev.coppice.query.internal.plan.Planner;
import dev.coppice.query.internal.plan.Source;
import dev.coppice.query.internal.script.Library;
import dev.coppice.query.internal.script.Linker;
import dev.coppice.query.internal.script.Script;
import dev.coppice.store.Fqn;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compiles one definition or statement. What it names is linked lazily, so definitions may be recursive. */
final class Compilation implements Linker {
    private static final List<String> TRIGGER_VARIABLES = List.of("before", "after", "name", "path");
    private static final int ANY_ARITY = -1;

    private final Function<String, Optional<Catalog.Entry>> definitions;
    private final Function<String, Supplier<Compiled>> dependencies;
    private final JavaFunctions javaFunctions;
    private final Planner planner;
    private final Set<String> uses = new TreeSet<>();

    Compilation(
            Function<String, Optional<Catalog.Entry>> definitions,
            Function<String, Supplier<Compiled>> dependencies,
            JavaFunctions javaFunctions,
            Planner planner) {
        this.definitions = definitions;
        this.dependencies = dependencies;
        this.javaFunctions = javaFunctions;
        this.planner = planner;
    }

    /** The names that have been linked so far. */
    List<String> uses() {
        return List.copyOf(uses);
    }

    /** What a name stands for if no definition has it. */
    Optional<Compiled> undefined(String name) {
        return javaFunctions.find(name).or(() -> Library.asFunction(name)).map(Compiled.JavaFunction::new);
    }

    Compiled compile(Definition definition) {
        String title = "the " + definition.kind() + " '" + definition.name() + "'";
        if (definition instanceof Definition.View view) {
            Script filter = filter(title, view.where());
            if (filter != null && !filter.parameters().isEmpty()) {
                throw new QueryException(title + " cannot have $ parameters");
            }
            return rows(view.on(), filter);
        }
        if (definition instanceof Definition.Function function) {
            return routine(title, function.parameters(), function.body(), Script.Power.READ);
        }
        if (definition instanceof Definition.Procedure procedure) {
            return routine(title, procedure.parameters(), procedure.body(), Script.Power.WRITE);
        }
        if (definition instanceof Definition.Trigger trigger) {
            return new Compiled.Trigger(
                    trigger.on(), new Script(title, trigger.body(), Script.Power.WRITE, TRIGGER_VARIABLES, this));
        }
        return new Compiled.IndexLock();
    }

    Compiled.Rows statement(String on, String where) {
        return rows(on, filter("the filter", where));
    }

    @Override
    public Linker.Target link(String name) {
        // The dependency comes first, so that any change of the definition from here on invalidates this compilation.
        Supplier<Compiled> compiled = dependencies.apply(name);
        uses.add(name);
        Definition definition =
                definitions.apply(name).map(Catalog.Entry::definition).orElse(null);
        if (definition instanceof Definition.Function function) {
            return new Callee(planner, function.kind(), function.parameters().size(), compiled);
        }
        if (definition instanceof Definition.Procedure procedure) {
            return new Callee(planner, procedure.kind(), procedure.parameters().size(), compiled);
        }
        if (definition != null) {
            return new Callee(planner, definition.kind(), 0, compiled);
        }
        return new Callee(
                planner,
                javaFunctions.find(name).isPresent() ? "function" : Linker.Target.BUILT_IN,
                ANY_ARITY,
                compiled);
    }

    private @Nullable Script filter(String title, String where) {
        return where.isBlank() ? null : new Script(title, where, Script.Power.FILTER, List.of(), this);
    }

    private Compiled.Rows rows(String on, @Nullable Script filter) {
        if (on.startsWith("/")) {
            Source source = new Source(parsePath(on), Stream.ofNullable(filter).toList());
            return new Compiled.Rows(() -> source);
        }
        checkIsView(on);
        Supplier<Compiled> view = dependencies.apply(on);
        uses.add(on);
        // Again, since the name may have passed to another kind before it became a dependency.
        checkIsView(on);
        return new Compiled.Rows(() -> {
            Source inner = ((Compiled.Rows) view.get()).source().get();
            return new Source(
                    inner.parent(),
                    Stream.concat(inner.filters().stream(), Stream.ofNullable(filter))
                            .toList());
        });
    }

    private void checkIsView(String name) {
        if (definitions
                .apply(name)
                .filter(entry -> entry.definition() instanceof Definition.View)
                .isEmpty()) {
            throw new QueryException("there is no view '" + name + "'; a path starts with /");
        }
    }

    private static Fqn parsePath(String path) {
        try {
            return Names.checkVisible(Fqn.parse(path));
        } catch (IllegalArgumentException malformed) {
            throw new QueryException(String.valueOf(malformed.getMessage()), malformed);
        }
    }

    private Compiled routine(String title, List<String> parameters, String body, Script.Power power) {
        parameters.forEach(name -> Names.check("a parameter", name));
        if (Set.copyOf(parameters).size() < parameters.size()) {
            throw new QueryException(title + " has two parameters of one name");
        }
        return new Compiled.Routine(
                new Script(title, body, power, parameters, this), parameters.size(), power == Script.Power.WRITE);
    }
}
