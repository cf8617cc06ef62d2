package dev.coppice.query;

import dev.coppice.metadata.internal.LockingStrategy;
import dev.coppice.metadata.internal.SwappableRegistry;
import dev.coppice.metadata.internal.VersionedStrategy;
import dev.coppice.prefetch.Results;
import dev.coppice.query.internal.QueryEngine;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A store with queries, which a test can restart on the same data. */
abstract class QueryFixture {
    static final Fqn TOP = Fqn.of("t");

    final SteeredStorage storage = new SteeredStorage(new MemoryStorage());
    SwappableRegistry registry;
    MvccStore store;
    QueryEngine engine;
    Queries queries;

    @BeforeEach
    void start() {
        start(new String[0]);
    }

    void start(String... storeSettings) {
        registry = new SwappableRegistry(new LockingStrategy());
        registry.strategies().offer(new VersionedStrategy());
        store = Stores.on(storage, storeSettings);
        engine = new QueryEngine(store, registry, Stores.PREFETCH, "");
        engine.loaders().forEach(registry::add);
        queries = engine.start();
    }

    @AfterEach
    void stop() {
        engine.close();
        store.close();
        registry.close();
    }

    void put(String child, Object value) {
        store.put(TOP.child(child), "v", value);
    }

    static List<String> names(Queries queries, Query query) {
        try (Results<Row> rows = queries.select(query)) {
            return rows.stream().map(Row::name).toList();
        }
    }

    static Query where(String filter) {
        return Query.from(TOP).where(filter);
    }

    static QueryFunction javaFunction(String name, Function<List<Object>, Object> body) {
        return new QueryFunction() {
            @Override
            public String name() {
                return name;
            }

            @Override
            public Object call(List<Object> arguments) {
                return body.apply(arguments);
            }
        };
    }

    static Definition.Function function(String name, String body, String... parameters) {
        return new Definition.Function(name, List.of(parameters), body);
    }

    static Definition.Procedure procedure(String name, String body, String... parameters) {
        return new Definition.Procedure(name, List.of(parameters), body);
    }
}
