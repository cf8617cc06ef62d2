package dev.coppice.records;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;

/** Sends objects through a real store, so that only what that can hold comes back. */
public abstract class MappingFixture {
    static final Fqn TOP = Fqn.of("t");
    static final Fqn NODE = TOP.child("n");

    @AutoClose
    final MvccStore store = Stores.inMemory();

    @SuppressWarnings("unchecked")
    <T> T roundTrip(T value, Converter... converters) {
        Records<T> records = store.records(TOP, Mapping.of((Class<T>) value.getClass(), converters));
        records.put(NODE.name(), value);
        return records.get(NODE.name());
    }

    Map<String, Object> stored() {
        return store.get(NODE).attributes();
    }

    <T> T read(Class<T> type, Map<String, ?> attributes) {
        store.replace(NODE, attributes);
        return store.records(TOP, type).get(NODE.name());
    }
}
