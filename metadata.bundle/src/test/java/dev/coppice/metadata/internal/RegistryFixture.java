package dev.coppice.metadata.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A registry whose objects are texts such as {@code 1 g h}: a version, and the names that they depend on. */
abstract class RegistryFixture {
    final SwappableRegistry registry = new SwappableRegistry(new LockingStrategy());
    final Map<String, String> definitions =
            new ConcurrentHashMap<>(Map.of("view", "1 outer", "outer", "1 inner", "inner", "1", "other", "1"));
    final Map<String, Runnable> afterReading = new ConcurrentHashMap<>();
    final List<String> loaded = new CopyOnWriteArrayList<>();
    final List<String> disposed = new CopyOnWriteArrayList<>();
    final Attachment ann = registry.attach("ann");
    final Attachment bob = registry.attach("bob");
    int capacity = 100;

    final MetaLoader<String> loader = new MetaLoader<>() {
        @Override
        public String kind() {
            return "text";
        }

        @Override
        public String load(String name, Dependencies dependencies) {
            String definition = definitions.get(name);
            afterReading.getOrDefault(name, () -> {}).run();
            if (definition == null) {
                return null;
            }
            Arrays.stream(definition.split(" ")).skip(1).forEach(used -> dependencies.require(name(used)));
            loaded.add(name + definition.charAt(0));
            return name + definition.charAt(0);
        }

        @Override
        public void dispose(String value) {
            disposed.add(value);
        }

        @Override
        public int capacity() {
            return capacity;
        }
    };

    @BeforeEach
    void addLoader() {
        registry.add(loader);
        registry.strategies().offer(new VersionedStrategy());
        registry.setTimeout(Duration.ofMinutes(1));
    }

    @AfterEach
    void everyValueIsDisposedOfExactlyOnce() {
        registry.close();
        assertThat(registry.objects()).isEmpty();
        assertThat(disposed).containsExactlyInAnyOrderElementsOf(loaded);
    }

    String use(String name) {
        try (LockHolder holder = registry.attach("user").newLockHolder("use")) {
            return spell(holder.lookup(name(name)));
        }
    }

    void alter(Attachment who, String name, String definition) {
        try (MetaChange change = who.newChange("alter")) {
            change.lock(name(name));
            change.prepare();
            definitions.put(name, definition);
            change.commit();
        }
    }

    static String spell(MetaObject object) {
        String uses = object.dependencies().stream().map(RegistryFixture::spell).collect(Collectors.joining(","));
        return object.value(String.class) + (uses.isEmpty() ? "" : "(" + uses + ")");
    }

    static MetaName name(String name) {
        return new MetaName("text", name);
    }
}
