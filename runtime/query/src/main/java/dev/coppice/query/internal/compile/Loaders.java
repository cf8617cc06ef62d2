package dev.coppice.query.internal.compile;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.query.Query;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.plan.Planner;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Compiles the latest committed definitions and statements for the registry. A cached statement is an object there like
 * any other, so it blocks no change, and is invalidated with whatever it uses.
 */
public final class Loaders {
    private static final int CACHED_STATEMENTS = 1000;

    /** An object's value. The id is that of the definition it was compiled from, if there was one. */
    private record Loaded(Compiled compiled, Optional<String> definitionId) {}

    private final Store store;
    private final JavaFunctions javaFunctions;
    private final Planner planner;
    private final String definitionKind;
    private final String statementKind;

    /** The qualifier keeps the objects of several stores apart. */
    public Loaders(Store store, JavaFunctions javaFunctions, Planner planner, String qualifier) {
        this.store = store;
        this.javaFunctions = javaFunctions;
        this.planner = planner;
        this.definitionKind = "definition" + qualifier;
        this.statementKind = "statement" + qualifier;
    }

    public List<MetaLoader<?>> all() {
        return List.of(new DefinitionLoader(), new StatementLoader());
    }

    public MetaName nameOf(String definition) {
        return new MetaName(definitionKind, definition);
    }

    /** A compiler that bypasses the registry, and takes its definitions from the function. */
    public PrivateCompiler privateCompiler(Function<String, Optional<Catalog.Entry>> definitions) {
        return new PrivateCompiler(definitions, javaFunctions, planner);
    }

    public static Compiled valueOf(MetaObject object) {
        return object.value(Loaded.class).compiled;
    }

    /**
     * Says whether the object, and all that it depends on, was compiled from the definitions that a view has. In a
     * transaction they count as read.
     */
    public boolean matches(MetaObject object, Tree view) {
        return matches(object, new Catalog(view), new HashSet<>());
    }

    /** The length of the source comes first, since both it and the filter may hold any character. */
    MetaName nameOf(Query query) {
        return new MetaName(statementKind, query.source().length() + ":" + query.source() + " " + query.filter());
    }

    private boolean matches(MetaObject object, Catalog catalog, Set<MetaObject> seen) {
        if (!seen.add(object)) {
            return true;
        }
        MetaName name = object.name();
        return (name.kind().equals(statementKind)
                        || catalog.idOf(name.name()).equals(object.value(Loaded.class).definitionId))
                && object.dependencies().stream().allMatch(dependency -> matches(dependency, catalog, seen));
    }

    private Compilation newCompilation(MetaLoader.Dependencies dependencies) {
        store.refresh();
        Function<String, Supplier<Compiled>> linker = name -> {
            MetaObject object = dependencies.require(nameOf(name));
            return () -> valueOf(object);
        };
        return new Compilation(new Catalog(store)::find, linker, javaFunctions, planner);
    }

    private final class DefinitionLoader implements MetaLoader<Loaded> {
        @Override
        public String kind() {
            return definitionKind;
        }

        @Override
        public @Nullable Loaded load(String name, Dependencies dependencies) {
            Compilation compilation = newCompilation(dependencies);
            return new Catalog(store)
                    .find(name)
                    .map(entry -> new Loaded(compilation.compile(entry.definition()), Optional.of(entry.id())))
                    .or(() -> compilation.undefined(name).map(function -> new Loaded(function, Optional.empty())))
                    .orElse(null);
        }
    }

    private final class StatementLoader implements MetaLoader<Loaded> {
        @Override
        public String kind() {
            return statementKind;
        }

        @Override
        public Loaded load(String name, Dependencies dependencies) {
            int start = name.indexOf(':') + 1;
            int end = start + Integer.parseInt(name.substring(0, start - 1));
            Compiled rows = newCompilation(dependencies).statement(name.substring(start, end), name.substring(end + 1));
            return new Loaded(rows, Optional.empty());
        }

        @Override
        public int capacity() {
            return CACHED_STATEMENTS;
        }

        @Override
        public boolean isAlterable() {
            return false;
        }
    }
}
