package dev.coppice.query.internal;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.query.Query;
import dev.coppice.query.QueryFunction;
import dev.coppice.store.Store;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Compiles the committed definitions and statements for the registry. Statements are objects there like any other, so
 * their one cache has only an interest in what they use, and loses them when that changes.
 */
final class Loaders {
    private static final int CACHED_STATEMENTS = 1000;

    final Store store;
    private final MetaObjectRegistry registry;
    private final String definitions;
    private final String statements;
    private final List<QueryFunction> functions = new CopyOnWriteArrayList<>();

    /** A consumer may hear of a function's service, and use it, before this bundle does. */
    volatile Supplier<Stream<QueryFunction>> announced = Stream::empty;

    /** The qualifier keeps the objects of several stores apart. */
    Loaders(Store store, MetaObjectRegistry registry, String qualifier) {
        this.store = store;
        this.registry = registry;
        this.definitions = "definition" + qualifier;
        this.statements = "statement" + qualifier;
    }

    MetaName nameOf(String definition) {
        return new MetaName(definitions, definition);
    }

    MetaName nameOf(Query query) {
        return new MetaName(statements, query.source().length() + ":" + query.source() + " " + query.filter());
    }

    /** The newest of a name wins, so that an update takes over even before the old service has gone. */
    Optional<QueryFunction> function(String name) {
        return functions.stream()
                .filter(function -> function.name().equals(name))
                .reduce((older, newer) -> newer)
                .or(() -> announced
                        .get()
                        .filter(function -> function.name().equals(name))
                        .findFirst());
    }

    void add(QueryFunction function) {
        functions.add(function);
        registry.invalidate(nameOf(function.name()));
    }

    void remove(QueryFunction function) {
        functions.remove(function);
        registry.invalidate(nameOf(function.name()));
    }

    List<MetaLoader<?>> all() {
        return List.of(
                new Loader(definitions) {
                    @Override
                    public @Nullable Compiled load(String name, Dependencies dependencies) {
                        return compilation(dependencies).named(name).orElse(null);
                    }
                },
                new Loader(statements) {
                    @Override
                    public Compiled load(String name, Dependencies dependencies) {
                        int start = name.indexOf(':') + 1;
                        int end = start + Integer.parseInt(name.substring(0, start - 1));
                        return compilation(dependencies)
                                .source("the filter", name.substring(start, end), name.substring(end + 1));
                    }

                    @Override
                    public int capacity() {
                        return CACHED_STATEMENTS;
                    }

                    @Override
                    public boolean isAlterable() {
                        return false;
                    }
                });
    }

    private abstract class Loader implements MetaLoader<Compiled> {
        private final String kind;

        Loader(String kind) {
            this.kind = kind;
        }

        @Override
        public String kind() {
            return kind;
        }

        Compilation compilation(Dependencies dependencies) {
            store.refresh();
            return new Compilation(new Catalog(store), Loaders.this, name -> {
                MetaObject object = dependencies.require(nameOf(name));
                return () -> object.value(Compiled.class);
            });
        }
    }
}
