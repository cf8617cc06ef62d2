package dev.coppice.records.internal;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;

/**
 * Remembers what a function makes of a class, for as long as somebody else holds the result.
 *
 * <p>It keeps no class loader alive in either direction. The entry hangs on the class, so the cache does not hold the class.
 * And the entry consists of JDK types that refer to the result weakly, so a class that outlives this bundle does not hold the
 * bundle. Threads that race may each compute the result.
 */
public final class WeakClassCache<V> {
    private final Function<Class<?>, V> compute;

    private final ClassValue<AtomicReference<WeakReference<V>>> entries = new ClassValue<>() {
        @Override
        protected AtomicReference<WeakReference<V>> computeValue(Class<?> type) {
            return new AtomicReference<>();
        }
    };

    public WeakClassCache(Function<Class<?>, V> compute) {
        this.compute = compute;
    }

    public V get(Class<?> type) {
        AtomicReference<WeakReference<V>> entry = entries.get(type);
        WeakReference<V> remembered = entry.get();
        V value = remembered == null ? null : remembered.get();
        if (value == null) {
            value = compute.apply(type);
            entry.set(new WeakReference<>(value));
        }
        return value;
    }
}
