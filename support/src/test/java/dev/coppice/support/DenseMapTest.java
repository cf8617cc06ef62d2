package dev.coppice.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DenseMapTest {
    private final DenseMap<Key, String> map = new DenseMap<>();

    /** A key with a chosen hash code, whose methods a test can watch or stop. */
    private static final class Key implements Comparable<Key> {
        final int number;
        final int hash;
        volatile Runnable onHash = () -> {};
        volatile Runnable onCompare = () -> {};

        Key(int number, int hash) {
            this.number = number;
            this.hash = hash;
        }

        @Override
        public int compareTo(Key other) {
            onCompare.run();
            return Integer.compare(number, other.number);
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Key key && compareTo(key) == 0;
        }

        @Override
        public int hashCode() {
            onHash.run();
            return hash;
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 40, Integer.MAX_VALUE})
    void actsLikeAHashMapWhileItGrowsAndShrinks(int hashCodes) {
        Random random = new Random(hashCodes);
        Map<Key, String> model = new HashMap<>();
        for (int percentRemoved : List.of(10, 98, 50)) {
            for (int step = 0; step < 20_000; step++) {
                int number = random.nextInt(3000);
                Key key = new Key(number, number % hashCodes);
                String value = random.nextInt(100) < percentRemoved ? null : "v" + step;
                assertThat(map.compareAndSet(key, "never stored", value)).isFalse();
                assertThat(model.containsKey(key) && map.compareAndSet(key, null, value))
                        .isFalse();
                assertThat(map.set(key, value)).isSameAs(value == null ? model.remove(key) : model.put(key, value));
            }
            assertThat(map.size()).isEqualTo(model.size());
            assertThat(rest(map.keys())).hasSameSizeAs(model.keySet()).allMatch(model::containsKey);
        }
    }

    @Test
    void aReplacementThatFoundItsCellBeforeARebuildIsNotLost() {
        map.set(colliding(0), "old");
        Gate found = new Gate();
        Key slow = colliding(0);
        slow.onCompare = found;
        Background<Boolean> replacer = Background.call(() -> map.compareAndSet(slow, "old", "new"));
        found.awaitArrival();

        addColliding(1, 30);
        found.open();

        assertThat(replacer.join()).isTrue();
        assertThat(map.get(colliding(0))).isEqualTo("new");
    }

    @Test
    void duringARebuildReadersGoOnAndAReplacementWaits() {
        Gate allFrozen = new Gate();
        addOverflowingKey().onHash = allFrozen;
        Background<Object> rebuilder = Background.run(() -> addColliding(1000, 2000));
        allFrozen.awaitArrival();

        assertThat(map.get(colliding(0))).isEqualTo("old");
        Background<Boolean> replacer = Background.call(() -> map.compareAndSet(colliding(0), "old", "new"))
                .untilParked();
        allFrozen.open();

        rebuilder.join();
        assertThat(replacer.join()).isTrue();
        assertThat(map.get(colliding(0))).isEqualTo("new");
    }

    @Test
    void whileRebuildsRunOutOfMemoryOnlyAddingFails() {
        Key last = addOverflowingKey();
        last.onHash = () -> {
            throw new OutOfMemoryError("simulated");
        };
        assertThatThrownBy(() -> addColliding(1000, 2000)).hasMessage("simulated");

        assertThat(map.compareAndSet(colliding(0), "old", "new")).isTrue();
        rest(map.keys()).stream()
                .filter(key -> key.number != 0 && key.number != last.number)
                .forEach(key -> assertThat(map.set(key, null)).isEqualTo("filler"));

        last.onHash = () -> {};
        addColliding(1, 2);
        assertThat(map.size()).isEqualTo(3);
        assertThat(rest(map.keys())).extracting(map::get).containsExactlyInAnyOrder("new", "last", "filler");
    }

    @Test
    void aReaderThatFoundARemovedKeyNeverGetsTheValueOfAnother() {
        map.set(colliding(0), "mine");
        Gate found = new Gate();
        Key slow = colliding(0);
        slow.onCompare = found;
        Background<String> reader = Background.call(() -> map.get(slow));
        found.awaitArrival();

        map.set(colliding(0), null);
        map.set(colliding(1), "another's");
        found.open();

        assertThat(reader.join()).isEqualTo("mine");
    }

    @Test
    void aWriterThatFoundARemovedKeyNeverReplacesTheValueOfAnother() {
        map.set(colliding(0), "mine");
        Gate found = new Gate();
        Key slow = colliding(0);
        slow.onCompare = found;
        Background<String> writer = Background.call(() -> map.set(slow, "new"));
        found.awaitArrival();

        map.set(colliding(0), null);
        map.set(colliding(1), "another's");
        found.open();

        assertThat(writer.join()).isNull();
        assertThat(List.of(map.get(colliding(0)), map.get(colliding(1)))).containsExactly("new", "another's");
    }

    @Test
    void anIteratorMeetsTheKeysThatStayThroughRebuilds() {
        addColliding(0, 100);
        Iterator<Key> keys = map.keys();
        List<Key> met = new ArrayList<>(List.of(keys.next()));

        addColliding(100, 1000);
        met.addAll(rest(keys));

        assertThat(met.stream().map(key -> key.number).filter(number -> number < 100))
                .hasSize(100)
                .doesNotHaveDuplicates();
    }

    @Test
    void keysWithOneHashCodeAreFoundInFewComparisons() {
        addColliding(0, 20_000);
        AtomicInteger comparisons = new AtomicInteger();
        Key last = colliding(19_999);
        last.onCompare = comparisons::incrementAndGet;

        assertThat(map.get(last)).isNotNull();
        assertThat(comparisons).hasValueLessThan(200);
    }

    @Test
    void noIncrementIsLostWhileOtherKeysComeAndGo() {
        Key counter = colliding(-1);
        map.set(counter, "0");
        Background.inParallel(4, thread -> {
            for (int step = 0; step < 20_000; step++) {
                String count;
                do {
                    count = map.get(counter);
                } while (!map.compareAndSet(counter, count, Integer.toString(Integer.parseInt(count) + 1)));
                map.set(colliding(thread), step % 2 == 0 ? "here" : null);
            }
        });
        assertThat(map.get(counter)).isEqualTo("80000");
        assertThat(map.size()).isOne();
    }

    /** A rebuild asks such a key for its hash code last, when all cells are frozen. Key 0 is in a cell, and "old". */
    private Key addOverflowingKey() {
        map.set(colliding(0), "old");
        addColliding(1, 100);
        Key key = colliding(100);
        map.set(key, "last");
        return key;
    }

    private void addColliding(int first, int end) {
        IntStream.range(first, end).forEach(number -> map.set(colliding(number), "filler"));
    }

    private static Key colliding(int number) {
        return new Key(number, 7);
    }

    private static List<Key> rest(Iterator<Key> keys) {
        List<Key> rest = new ArrayList<>();
        keys.forEachRemaining(rest::add);
        return rest;
    }
}
