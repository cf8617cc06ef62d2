package dev.coppice.query.internal;

import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.query.Query;
import dev.coppice.query.QueryException;
import dev.coppice.store.Transaction;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

/** Compiles the definitions as one transaction sees them. Nothing is cached, so nobody else can meet its uncommitted ones. */
final class PrivateResolver implements Resolver {
    private static final int MAX_DEPTH = 90;

    private final Catalog catalog;
    private final Loaders loaders;
    private final Map<String, Compiled> compiled = new HashMap<>();
    private final Set<String> compiling = new HashSet<>();

    PrivateResolver(Transaction tx, Loaders loaders) {
        this.catalog = new Catalog(tx);
        this.loaders = loaders;
    }

    @Override
    public Compiled named(String name) {
        return require(name).get();
    }

    @Override
    public Compiled.Source statement(Query query) {
        return newCompilation().source("the filter", query.source(), query.filter());
    }

    @Override
    public void close() {}

    Compilation newCompilation() {
        return new Compilation(catalog, loaders, this::require);
    }

    private Supplier<Compiled> require(String name) {
        if (!compiled.containsKey(name) && compiling.add(name)) {
            try {
                if (compiling.size() > MAX_DEPTH) {
                    throw new QueryException("definitions use each other more than " + MAX_DEPTH + " deep");
                }
                compiled.put(
                        name,
                        newCompilation()
                                .named(name)
                                .orElseThrow(
                                        () -> new UnknownObjectException("there is no definition '" + name + "'")));
            } finally {
                compiling.remove(name);
            }
        }
        return () -> Objects.requireNonNull(compiled.get(name));
    }
}
