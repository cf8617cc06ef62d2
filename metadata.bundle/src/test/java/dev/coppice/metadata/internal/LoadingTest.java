package dev.coppice.metadata.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObject;
import dev.coppice.metadata.ObjectInUseException;
import dev.coppice.metadata.UnknownObjectException;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compiling, caching and disposing of objects. */
class LoadingTest extends RegistryFixture {
    @ParameterizedTest
    @ValueSource(strings = {"locking", "versioned"})
    void aChangeInvalidatesDependentsAndUnrelatedObjectsStayCached(String strategy) {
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
    void theCacheIsBoundedAndEmptiedWhenItsLoaderGoes() {
        capacity = 3;
        IntStream.range(0, 10).forEach(i -> definitions.put("n" + i, "1"));
        IntStream.range(0, 10).forEach(i -> use("n" + i));
        assertThat(registry.objects()).hasSize(3);
        registry.remove(loader);
        assertThatThrownBy(() -> use("n9")).hasMessageContaining("no loader");
    }

    @Test
    void aLoadIsDoneAgainIfACachedDependencyChangesMeanwhileAndKeepsItUsableUntilThen() {
        definitions.put("view", "1 inner other");
        use("inner");
        Gate compiling = new Gate();
        afterReading.put("other", compiling);
        Background<String> reader = Background.call(() -> use("view"));
        compiling.awaitArrival();
        alter(bob, "inner", "2");
        assertThat(disposed).isEmpty();
        compiling.open();
        assertThat(reader.join()).isEqualTo("view1(inner2,other1)");
    }

    @Test
    void aFailureThatAChangeCausedIsNotReported() {
        definitions.put("view", "1 gone");
        Gate compiling = new Gate();
        afterReading.put("view", compiling);
        Background<String> reader = Background.call(() -> use("view"));
        compiling.awaitArrival();
        alter(bob, "view", "2");
        compiling.open();
        assertThat(reader.join()).isEqualTo("view2");
    }

    @Test
    void aLookupEndsAtItsTimeOutIfTheObjectKeepsChanging() {
        registry.setTimeout(Duration.ZERO);
        afterReading.put("inner", () -> registry.invalidate(name("inner")));
        assertThatThrownBy(() -> use("inner"))
                .isInstanceOf(ObjectInUseException.class)
                .hasMessageContaining("keeps changing");
    }

    @Test
    void dependenciesMayLieAHundredDeepAndAnyNumberWide() {
        capacity = 1000;
        IntStream.range(0, 100).forEach(i -> definitions.put("n" + i, "1 n" + (i + 1)));
        definitions.put("n100", "1");
        assertThatThrownBy(() -> use("n0")).hasMessageContaining("more than 100 dependencies deep");
        assertThat(use("n1")).contains("n100");

        IntStream.range(0, 150).forEach(i -> definitions.put("w" + i, "1"));
        definitions.put(
                "wide", IntStream.range(0, 150).mapToObj(i -> " w" + i).collect(Collectors.joining("", "1", "")));
        assertThat(use("wide")).contains("w149");
    }

    @Test
    void aLoaderThatLooksUpWhatItIsLoadingGetsAnErrorInsteadOfWaiting() {
        afterReading.put("inner", () -> use("outer"));
        assertThatThrownBy(() -> use("view")).hasMessageContaining("must use its Dependencies");
    }

    @Test
    void aLoaderThatIgnoresAFailedDependencyCachesNothing() {
        registry.add(new MetaLoader<String>() {
            @Override
            public String kind() {
                return "careless";
            }

            @Override
            public String load(String name, Dependencies dependencies) {
                assertThatThrownBy(() -> dependencies.require(name("missing")))
                        .isInstanceOf(UnknownObjectException.class);
                return name;
            }
        });
        try (LockHolder holder = ann.newLockHolder("use")) {
            assertThatThrownBy(() -> holder.lookup(new MetaName("careless", "x")))
                    .hasMessageContainingAll("ignored the failure", "'missing'");
        }
        assertThat(registry.objects()).isEmpty();
    }

    @Test
    void objectsAndStatisticsCountValidInvalidAndDisposedVersions() {
        try (LockHolder holder = ann.newLockHolder("report")) {
            MetaObject outer = holder.lookup(name("outer"));
            use("other");
            registry.invalidate(name("outer"));
            assertThat(registry.objects())
                    .map(object -> object + " " + object.isValid() + " " + object.interest())
                    .containsExactly("text 'outer' false 1", "text 'inner' true 1", "text 'other' true 0");
            assertThat(registry.objects()).map(MetaObject::id).doesNotHaveDuplicates();
            holder.release();
            assertThatThrownBy(() -> outer.value(String.class)).hasMessageContaining("has been disposed of");
        }
        assertThat(registry.status().statistics())
                .isEqualTo(Map.of("objects", 2L, "invalid", 0L, "loads", 3L, "disposals", 1L));
    }

    @Test
    void theValuesOfAFailedLoadAreDisposedOfAndAClosedRegistryLoadsNothing() {
        definitions.put("view", "1 other missing");
        assertThatThrownBy(() -> use("view")).isInstanceOf(UnknownObjectException.class);
        assertThat(registry.status().statistics()).containsEntry("loads", 1L).containsEntry("disposals", 1L);
        registry.close();
        assertThatThrownBy(() -> use("other")).hasMessageContaining("no loader");
    }

    @Test
    void removingALoaderLeavesTheObjectsOfOtherKinds() {
        use("inner");
        MetaLoader<String> unrelated = new MetaLoader<>() {
            @Override
            public String kind() {
                return "unrelated";
            }

            @Override
            public String load(String name, Dependencies dependencies) {
                return name;
            }
        };
        registry.add(unrelated);
        registry.remove(unrelated);
        assertThat(registry.objects()).hasSize(1);
    }
}
