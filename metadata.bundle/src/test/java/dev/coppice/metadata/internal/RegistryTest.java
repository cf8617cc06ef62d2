package dev.coppice.metadata.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.HolderInfo;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.ReferenceHolder;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Objects are texts such as {@code 1 g h}: a version, and the names that they depend on. */
class RegistryTest {
    private final SwappableRegistry registry = new SwappableRegistry(new LockingStrategy());
    private final Map<String, String> definitions =
            new ConcurrentHashMap<>(Map.of("view", "1 outer", "outer", "1 inner", "inner", "1", "other", "1"));
    private final Map<String, Runnable> afterReading = new ConcurrentHashMap<>();
    private final List<String> loaded = new CopyOnWriteArrayList<>();
    private final List<String> disposed = new CopyOnWriteArrayList<>();
    private final Attachment ann = registry.attach("ann");
    private final Attachment bob = registry.attach("bob");
    private int capacity = 100;

    private final MetaLoader<String> loader = new MetaLoader<>() {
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

    @ParameterizedTest
    @ValueSource(strings = {"locking", "versioned"})
    void aChangeCascadesAndUnrelatedObjectsStayCached(String strategy) {
        registry.strategies().select(strategy);
        assertThat(use("view") + use("other")).isEqualTo("view1(outer1(inner1))other1");
        alter(bob, "inner", "2");
        assertThat(disposed).containsExactlyInAnyOrder("view1", "outer1", "inner1");
        assertThat(use("view") + use("other")).isEqualTo("view1(outer1(inner2))other1");
        assertThat(loaded).containsOnlyOnce("other1");
    }

    @Test
    void aLoadThatLosesToAChangeIsDoneAgain() {
        Gate compiling = new Gate();
        afterReading.put("inner", compiling);
        Background<String> reader = Background.call(() -> use("view"));
        compiling.awaitArrival();
        alter(bob, "inner", "2");
        compiling.open();
        assertThat(reader.join()).isEqualTo("view1(outer1(inner2))");
    }

    @Test
    void concurrentLookupsCompileOnce() {
        Gate compiling = new Gate();
        afterReading.put("inner", compiling);
        Background<String> first = Background.call(() -> use("view"));
        compiling.awaitArrival();
        Background<String> second = Background.call(() -> use("outer")).untilParked();
        compiling.open();
        assertThat(first.join()).contains(second.join());
        assertThat(loaded).containsExactly("inner1", "outer1", "view1");
    }

    @Test
    void recursionFromTwoThreadsNeitherHangsNorLeaks() {
        definitions.putAll(Map.of("f", "1 f g", "g", "1 f"));
        Gate inF = new Gate();
        Gate inG = new Gate();
        afterReading.putAll(Map.of("f", inF, "g", inG));
        List<Background<MetaObject>> both = Stream.of("f", "g")
                .map(each -> Background.call(() -> {
                    try (LockHolder holder = registry.attach(each).newLockHolder(each)) {
                        return holder.lookup(name(each));
                    }
                }))
                .toList();
        inF.awaitArrival();
        inG.awaitArrival();
        inF.open();
        inG.open();

        MetaObject f = both.get(0).join();
        assertThat(f.dependencies()).containsExactly(f, both.get(1).join());
        alter(bob, "g", "2");
        assertThat(registry.objects()).isEmpty();
    }

    @Test
    void aWriterWaitsForReadersOfDependentsAndIsNotStarved() {
        LockHolder statement = ann.newLockHolder("report");
        statement.lookup(name("view"));
        Background<Object> writer =
                Background.run(() -> alter(bob, "inner", "2")).untilParked();
        Background<String> laterReader = Background.call(() -> use("outer")).untilParked();
        try (LockHolder again = ann.newLockHolder("one that the writer waits for anyway")) {
            assertThat(spell(again.lookup(name("inner")))).isEqualTo("inner1");
        }
        statement.close();
        writer.join();
        assertThat(laterReader.join()).isEqualTo("outer1(inner2)");
    }

    @Test
    void errorsNameTheHolderWhoCanBeKilled() {
        try (LockHolder statement = ann.newLockHolder("report")) {
            MetaObject view = statement.lookup(name("view"));
            assertThatThrownBy(() -> alter(ann, "inner", "2"))
                    .isInstanceOf(ObjectInUseException.class)
                    .hasMessageContainingAll("report", "same ann");
            registry.setTimeout(Duration.ofMillis(1));
            assertThatThrownBy(() -> alter(bob, "inner", "2")).hasMessageContainingAll("report", "timed out");
            assertThat(registry.holders())
                    .singleElement()
                    .matches(info -> info.objects().size() == 3 && info.mode() == HolderInfo.Mode.READ);

            assertThat(registry.kill(statement.id())).isTrue();
            alter(bob, "inner", "2");
            assertThat(spell(view)).isEqualTo("view1(outer1(inner1))");
            assertThatThrownBy(() -> statement.lookup(name("view"))).hasMessageContaining("killed");
        }
    }

    @Test
    void twoWritersWhoWaitForEachOtherEndInAnError() {
        try (MetaChange first = ann.newChange("first");
                MetaChange second = bob.newChange("second")) {
            first.lock(name("inner"));
            second.lock(name("other"));
            Background<Object> waiting =
                    Background.run(() -> first.lock(name("other"))).untilParked();
            assertThatThrownBy(() -> second.lock(name("inner"))).hasMessageContainingAll("deadlock", "first");
            second.rollback(0);
            waiting.join();
        }
    }

    @Test
    void underVersionedRunningWorkKeepsItsVersionAndNobodyWaitsUntilTheCommit() {
        registry.strategies().select("versioned");
        try (LockHolder statement = ann.newLockHolder("report");
                MetaChange change = ann.newChange("drop")) {
            MetaObject outer = statement.lookup(name("outer"));
            MetaObject inner = outer.dependencies().get(0);
            change.lockToDrop(name("inner"));
            assertThat(use("inner")).isEqualTo("inner1");
            assertThat(inner.interest()).isEqualTo(2);
            change.prepare();
            Background<String> duringCommit =
                    Background.call(() -> use("outer")).untilParked();
            definitions.remove("inner");
            change.commit();

            assertThatThrownBy(duringCommit::join).isInstanceOf(UnknownObjectException.class);
            assertThat(List.of(statement.isCurrent(), inner.isValid(), inner.isDropping()))
                    .containsExactly(false, false, true);
            assertThat(spell(outer)).isEqualTo("outer1(inner1)");
            assertThat(disposed).isEmpty();
        }
        assertThat(disposed).hasSize(2);
    }

    @Test
    void goingBackToASavepointReleasesLaterLocksAndInvalidatesNothing() {
        use("view");
        try (MetaChange change = bob.newChange("change")) {
            change.lock(name("other"));
            int savepoint = change.savepoint();
            change.lock(name("inner"));
            change.lock(name("other"));
            Background<String> reader = Background.call(() -> use("view")).untilParked();
            change.rollback(savepoint);
            reader.join();
            assertThat(registry.holders())
                    .singleElement()
                    .matches(info -> info.objects().equals(List.of(name("other"))));
        }
        assertThat(disposed).isEmpty();
    }

    @Test
    void aReferenceHoldsNoWriterBackButDelaysDisposal() {
        try (ReferenceHolder reference = registry.newReferenceHolder("cache")) {
            try (LockHolder statement = ann.newLockHolder("compile")) {
                reference.add(statement.lookup(name("outer")));
            }
            alter(ann, "inner", "2");
            assertThat(disposed).isEmpty();
        }
        assertThat(disposed).hasSize(2);
    }

    @Test
    void aLockFromBeforeASwapStillHolds() {
        try (LockHolder statement = ann.newLockHolder("report")) {
            statement.lookup(name("inner"));
            registry.strategies().select("versioned");
            assertThat(registry.status().swapWaitsFor())
                    .singleElement()
                    .asString()
                    .contains("report");
            Background<Object> writer =
                    Background.run(() -> alter(bob, "inner", "2")).untilParked();
            assertThat(use("inner")).isEqualTo("inner1");
            statement.release();
            writer.join();
        }
        assertThat(registry.status().completedSwaps()).isEqualTo(1);
    }

    @Test
    void aLoaderThatThrowsAnErrorLeavesNothingHeld() {
        definitions.put("view", "1 other inner");
        afterReading.put("inner", () -> {
            throw new LinkageError("expected");
        });
        assertThatThrownBy(() -> use("view")).isInstanceOf(LinkageError.class);
        afterReading.clear();
        assertThat(use("view")).isEqualTo("view1(other1,inner1)");
    }

    @Test
    void theCacheIsBoundedAndFollowsItsLoader() {
        capacity = 3;
        IntStream.range(0, 10).forEach(i -> definitions.put("n" + i, "1"));
        IntStream.range(0, 10).forEach(i -> use("n" + i));
        assertThat(registry.objects()).hasSize(3);
        registry.remove(loader);
        assertThatThrownBy(() -> use("n9")).hasMessageContaining("no loader");
    }

    @Test
    void aBlockingNoticeGivesUpAnIdleLockOnly() {
        List<String> calls = new ArrayList<>();
        AtomicReference<SharedMetaLocks.Notices> notices = new AtomicReference<>();
        registry.share(new SharedMetaLocks() {
            @Override
            public void open(Notices given) {
                notices.set(given);
            }

            @Override
            public void share(MetaName name, Duration timeout) {
                calls.add("share " + name.name());
            }

            @Override
            public void exclude(MetaName name, Duration timeout) {
                calls.add("exclude " + name.name());
            }

            @Override
            public void readmit(MetaName name) {
                calls.add("readmit " + name.name());
            }
        });
        use("inner");
        try (LockHolder statement = ann.newLockHolder("report")) {
            statement.lookup(name("inner"));
            assertThat(notices.get().blocking(name("inner")))
                    .singleElement()
                    .asString()
                    .contains("report");
        }
        assertThat(notices.get().blocking(name("inner"))).isEmpty();
        assertThat(disposed).containsExactly("inner1");
        alter(bob, "inner", "2");
        assertThat(calls).containsExactly("share inner", "exclude inner", "readmit inner");
    }

    @Test
    void underLoadNoLookupIsOlderThanTheLastChangeOrDisposedOfWhileHeld() {
        AtomicInteger committed = new AtomicInteger('1');
        Background<Object> writer = Background.run(() -> {
            for (char version = '2'; version < '2' + 300; version++) {
                alter(bob, "inner", String.valueOf(version));
                committed.set(version);
                registry.strategies().select(version % 3 == 0 ? "versioned" : "locking");
            }
        });
        Background.inParallel(2, thread -> {
            while (!writer.isDone()) {
                int least = committed.get();
                assertThat((int) use("view").charAt("view1(outer1(inner".length()))
                        .isGreaterThanOrEqualTo(least);
            }
        });
        writer.join();
    }

    private String use(String name) {
        try (LockHolder holder = registry.attach("user").newLockHolder("use")) {
            return spell(holder.lookup(name(name)));
        }
    }

    private void alter(Attachment who, String name, String definition) {
        try (MetaChange change = who.newChange("alter")) {
            change.lock(name(name));
            change.prepare();
            definitions.put(name, definition);
            change.commit();
        }
    }

    private static String spell(MetaObject object) {
        String uses = object.dependencies().stream().map(RegistryTest::spell).collect(Collectors.joining(","));
        return object.value(String.class) + (uses.isEmpty() ? "" : "(" + uses + ")");
    }

    private static MetaName name(String name) {
        return new MetaName("text", name);
    }
}
