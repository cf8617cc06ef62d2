package dev.coppice.records;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/** A refresh of a bundle replaces its class loader, and nothing may keep the old one. */
class ClassLoadersTest extends MappingFixture {
    /** Enough calls for the JDK to generate code for the reflection. */
    private static final int USES = 200;

    enum Kind {
        TREE
    }

    record Leaf(int size) {}

    record Plant(Kind kind, List<Leaf> leaves) {}

    /** Defines its own copies of some classes, as a bundle does. */
    private static final class CopyingLoader extends ClassLoader {
        private final Predicate<String> copied;

        CopyingLoader(Predicate<String> copied) {
            super(ClassLoadersTest.class.getClassLoader());
            this.copied = copied;
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!copied.test(name)) {
                return super.loadClass(name, resolve);
            }
            Class<?> loaded = findLoadedClass(name);
            try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
                byte[] code = in.readAllBytes();
                return loaded != null ? loaded : defineClass(name, code, 0, code.length);
            } catch (IOException failure) {
                throw new ClassNotFoundException(name, failure);
            }
        }
    }

    @Test
    void aRunningStoreDoesNotKeepTheLoaderOfAClassThatItStored() throws Exception {
        store.put(NODE, Map.of("kind", "TREE", "leaves", List.of(List.of(List.of("size", 1)))));

        awaitCollection(storeACopyOfPlant());

        assertThat(store.records(TOP, Plant.class).get("n")).isEqualTo(new Plant(Kind.TREE, List.of(new Leaf(1))));
    }

    @Test
    void aClassThatWasMappedDoesNotKeepTheLoaderOfCoppice() throws Exception {
        awaitCollection(mapPlantWithACopyOfCoppice());
    }

    private WeakReference<ClassLoader> storeACopyOfPlant() throws ClassNotFoundException {
        ClassLoader application = new CopyingLoader(name -> name.startsWith(ClassLoadersTest.class.getName()));
        Records<?> plants = store.records(TOP, application.loadClass(Plant.class.getName()));
        for (int use = 0; use < USES; use++) {
            assertThat(plants.update("n", plant -> plant).getClass().getClassLoader() == application)
                    .isTrue();
        }
        return new WeakReference<>(application);
    }

    private static WeakReference<ClassLoader> mapPlantWithACopyOfCoppice() throws ReflectiveOperationException {
        ClassLoader coppice =
                new CopyingLoader(name -> name.startsWith("dev.coppice.records.") && !name.contains("Test"));
        Class<?> mappings = coppice.loadClass(Mapping.class.getName());
        Class<?> converters = coppice.loadClass(Converter.class.getName()).arrayType();
        Object mapping = mappings.getMethod("of", Class.class, converters)
                .invoke(null, Plant.class, Array.newInstance(converters.componentType(), 0));
        for (int use = 0; use < USES; use++) {
            Object attributes =
                    mappings.getMethod("attributesOf", Object.class).invoke(mapping, new Plant(Kind.TREE, null));
            assertThat(attributes.equals(Map.of("kind", "TREE"))).isTrue();
        }
        return new WeakReference<>(coppice);
    }

    private static void awaitCollection(WeakReference<ClassLoader> loader) {
        Background.until(() -> {
            System.gc();
            return loader.refersTo(null);
        });
    }
}
