package dev.coppice.query.internal;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Calls;
import dev.coppice.query.internal.script.Library;
import dev.coppice.query.internal.script.Linker;
import dev.coppice.query.internal.script.Run;
import dev.coppice.query.internal.script.Script;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import java.util.List;
import java.util.Map;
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

    private record Link(Store store, String kind, int arity, Supplier<Compiled> compiled) implements Linker.Target {
        @Override
        public @Nullable Object call(Run run, List<@Nullable Object> arguments) {
            return compiled.get() instanceof Compiled.Source
                    ? Calls.rowsOf(run, rows(run))
                    : invoke(compiled.get(), run, arguments);
        }

        @Override
        public Stream<Node> rows(Run run) {
            return new Plan((Compiled.Source) compiled.get(), store, run.transaction(), Map.of(), name -> true)
                    .withNoWrites()
                    .rows(() -> run);
        }
    }

    final Set<String> uses = new TreeSet<>();

    private final Catalog catalog;
    private final Loaders loaders;
    private final Function<String, Supplier<Compiled>> dependencies;

    Compilation(Catalog catalog, Loaders loaders, Function<String, Supplier<Compiled>> dependencies) {
        this.catalog = catalog;
        this.loaders = loaders;
        this.dependencies = dependencies;
    }

    static @Nullable Object invoke(Compiled callee, Run run, List<@Nullable Object> arguments) {
        if (callee instanceof Compiled.Foreign foreign) {
            run.checkTime();
            Object result = Values.admit(foreign.function().call(arguments));
            run.checkTime();
            return result == null ? null : run.made(result);
        }
        return ((Compiled.Routine) callee).script().call(run, arguments);
    }

    Optional<Compiled> named(String name) {
        return catalog.find(name)
                .map(this::compile)
                .or(() -> loaders.function(name)
                        .or(() -> Library.asFunction(name))
                        .map(Compiled.Foreign::new));
    }

    Compiled compile(Catalog.Entry entry) {
        Definition definition = entry.definition();
        String title = "the " + definition.kind() + " '" + definition.name() + "'";
        if (definition instanceof Definition.Index index) {
            return new Index(index, entry.id());
        }
        if (definition instanceof Definition.View view) {
            Compiled.Source source = source(title, view.on(), view.where());
            if (source.filter() != null && !source.filter().parameters().isEmpty()) {
                throw new QueryException(title + " cannot have $ parameters");
            }
            return source;
        }
        if (definition instanceof Definition.Function function) {
            return routine(title, function.parameters(), function.body(), Script.Power.READ);
        }
        if (definition instanceof Definition.Procedure procedure) {
            return routine(title, procedure.parameters(), procedure.body(), Script.Power.WRITE);
        }
        Definition.Trigger trigger = (Definition.Trigger) definition;
        return new Compiled.Trigger(
                trigger.on(), new Script(title, trigger.body(), Script.Power.WRITE, TRIGGER_VARIABLES, this));
    }

    Compiled.Source source(String title, String on, String where) {
        Script filter = where.isBlank() ? null : new Script(title, where, Script.Power.FILTER, List.of(), this);
        if (on.startsWith("/")) {
            return new Compiled.Source(Names.checkVisible(Fqn.parse(on)), null, filter);
        }
        if (catalog.find(on)
                .filter(entry -> entry.definition() instanceof Definition.View)
                .isEmpty()) {
            throw new QueryException("there is no view '" + on + "'; a path starts with /");
        }
        uses.add(on);
        return new Compiled.Source(null, dependencies.apply(on), filter);
    }

    @Override
    public Linker.Target link(String name) {
        // First, so that a change of the definition from here on makes the registry compile this again.
        Supplier<Compiled> compiled = dependencies.apply(name);
        uses.add(name);
        Definition definition =
                catalog.find(name).map(Catalog.Entry::definition).orElse(null);
        if (definition instanceof Definition.Function function) {
            return new Link(
                    loaders.store, function.kind(), function.parameters().size(), compiled);
        }
        if (definition instanceof Definition.Procedure procedure) {
            return new Link(
                    loaders.store, procedure.kind(), procedure.parameters().size(), compiled);
        }
        return definition == null
                ? new Link(loaders.store, loaders.function(name).isEmpty() ? Target.BUILT_IN : "function", -1, compiled)
                : new Link(loaders.store, definition.kind(), 0, compiled);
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
