package dev.coppice.embed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cycle.Cycle;
import dev.coppice.cycle.CycleStrategy;
import dev.coppice.cycle.internal.MiniCycles;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.metadata.MetaStrategy;
import dev.coppice.prefetch.PrefetchStrategy;
import dev.coppice.query.Definition;
import dev.coppice.query.QueryFunction;
import dev.coppice.storage.Compression;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContext;
import dev.coppice.storage.StorageProvider;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.StorageException;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.io.File;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BuilderTest {
    private static final Fqn PLANTS = Fqn.of("plants");

    record Plant(String latin, int age) {}

    @TempDir
    Path folder;

    @Test
    void typedOptionsAreInForceAndSurviveALaterChangeOfAnother() {
        try (Coppice coppice = Coppice.builder()
                .isolation(Isolation.SERIALIZABLE)
                .durability(Durability.WRITE)
                .compression(Compression.NONE)
                .cacheBytes(3 << 20)
                .offHeapCacheBytes(2 << 20)
                .lockTimeout(Duration.ofMillis(1))
                .queryTimeout(Duration.ofMinutes(2))
                .open(folder)) {
            coppice.set("store.writeSkew", "accept");

            assertThat(coppice.store().settings())
                    .containsAllEntriesOf(Map.of(
                            "store.isolation", "SERIALIZABLE",
                            "store.durability", "write",
                            "store.compression", "none",
                            "store.cache.heap", "3m",
                            "store.cache.offHeap", "2m",
                            "store.writeSkew", "accept"));
            assertThat(coppice.queries().timeLimit()).hasMinutes(2);
            try (Transaction holder = coppice.store().begin()) {
                holder.put(PLANTS, "a", 1);
                assertThatThrownBy(() -> coppice.store().put(PLANTS, "a", 2)).hasMessageContaining("1ms");
            }
        }
    }

    @Test
    void aReadOnlyStoreGivesTheRecordsOfAnEarlierRunAndRefusesWrites() {
        Plant ash = new Plant("Fraxinus", 20);
        try (Coppice coppice = Coppice.open(folder)) {
            coppice.store().records(PLANTS, Plant.class).put("ash", ash);
        }
        try (Coppice coppice = Coppice.builder().readOnly().open(folder)) {
            assertThat(coppice.store().records(PLANTS, Plant.class).stream()).containsExactly(ash);
            assertThatThrownBy(() -> coppice.store().remove(PLANTS)).hasMessageContaining("read-only");
            assertThatIllegalArgumentException().isThrownBy(() -> coppice.set("store.readOnly", "false"));
        }
    }

    record OwnLocks(String name) implements LockStrategy {
        @Override
        public LockTable open() {
            return new PerNodeLocks().open();
        }
    }

    record OwnCycles(String name, boolean writersPump) implements CycleStrategy {
        @Override
        public Cycle cycleFor(String domain) {
            return new MiniCycles().cycleFor(domain);
        }
    }

    record OwnPrefetch(String name, int parallelism) implements PrefetchStrategy {
        @Override
        public ExecutorService open() {
            return Executors.newSingleThreadExecutor();
        }
    }

    record OwnMetadata(String name, boolean readersLock) implements MetaStrategy {}

    @Test
    void addedStrategiesCanBeSelectedAtTheStartOrLater() {
        try (Coppice coppice = Coppice.builder()
                .set("lock.strategy", "own")
                .add(new OwnLocks("own"))
                .add(new OwnCycles("own", true))
                .add(new OwnPrefetch("own", 1))
                .add(new OwnMetadata("own", false))
                .openInMemory()) {
            List.of("cycle", "prefetch", "metadata").forEach(mechanism -> coppice.set(mechanism + ".strategy", "own"));

            assertThat(List.of(
                            coppice.locks().status().strategy(),
                            coppice.cycles().status().strategy(),
                            coppice.prefetch().status().strategy(),
                            coppice.registry().status().strategy()))
                    .containsOnly("own");
        }
    }

    record Answer(String name) implements QueryFunction {
        @Override
        public Object call(List<Object> arguments) {
            return 42;
        }
    }

    @Test
    void anAddedFunctionServesDefinitions() {
        try (Coppice coppice = Coppice.builder().add(new Answer("answer")).openInMemory()) {
            coppice.queries().ensure(new Definition.Function("next", List.of(), "answer() + 1"));

            assertThat(coppice.queries().call("next")).isEqualTo(43L);
        }
    }

    @Test
    void anotherStorageIsToldTheStoresNameAndFolder() {
        List<Object> told = new ArrayList<>();
        StorageProvider provider = new StorageProvider() {
            @Override
            public String name() {
                return "own";
            }

            @Override
            public Storage open(Path place) {
                return new MemoryStorage();
            }

            @Override
            public Storage open(StorageContext context) {
                told.addAll(List.of(context.name(), context.folder()));
                return open(context.folder());
            }
        };
        try (Coppice coppice = Coppice.builder().name("orders").open(provider, folder)) {
            assertThat(told).containsExactly("orders", folder);
            assertThat(coppice.store().settings()).containsEntry("store.storage", "own");
        }
        assertThatIllegalArgumentException().isThrownBy(() -> Coppice.builder().name("a b"));
    }

    @ParameterizedTest
    @CsvSource({
        "store.colour, red",
        "store.folder, elsewhere",
        "store.cache.heap, -1",
        "lock.strategy, postgres",
        "query.timeout, soon",
        "cluster.user, ann"
    })
    void aBadSettingIsNamedAndLeavesNoFolderAndNoThread(String key, String value) {
        Set<Thread> before = Thread.getAllStackTraces().keySet();

        assertThatIllegalArgumentException()
                .isThrownBy(() -> Coppice.builder().set(key, value).open(folder.resolve("store")))
                .withMessageContaining(key);

        assertThat(folder).isEmptyDirectory();
        awaitNoThreadsBut(before);
    }

    @Test
    void aFolderInUseIsRefusedAndLeavesNoThread() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        CoppiceBuilder builder = Coppice.builder();
        try (Coppice owner = builder.open(folder)) {
            assertThatThrownBy(() -> builder.open(folder)).isInstanceOf(StorageException.class);
        }
        awaitNoThreadsBut(before);
    }

    @Test
    void withoutTheClusterJarOnlyPostgresFailsAndNamesTheDependency() throws Exception {
        List<URL> path = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            path.add(Path.of(entry).toUri().toURL());
        }
        try (URLClassLoader plain = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader()) {
            @Override
            protected Class<?> findClass(String name) throws ClassNotFoundException {
                if (name.matches("(dev\\.coppice\\.cluster|org\\.postgresql|com\\.zaxxer)\\..*")) {
                    throw new ClassNotFoundException(name);
                }
                return super.findClass(name);
            }
        }) {
            Object builder = plain.loadClass(Coppice.class.getName())
                    .getMethod("builder")
                    .invoke(null);
            ((AutoCloseable) builder.getClass().getMethod("open", Path.class).invoke(builder, folder)).close();
            Method openPostgres = builder.getClass().getMethod("openPostgres", String.class);

            assertThatThrownBy(() -> openPostgres.invoke(builder, "jdbc:never-used"))
                    .cause()
                    .isInstanceOf(IllegalStateException.class)
                    .hasMessageContaining("dev.coppice:coppice-cluster");
        }
    }

    static void awaitNoThreadsBut(Set<Thread> before) {
        Background.until(() -> Thread.getAllStackTraces().keySet().stream()
                .noneMatch(
                        thread -> !before.contains(thread) && thread.getName().startsWith("coppice-")));
    }
}
