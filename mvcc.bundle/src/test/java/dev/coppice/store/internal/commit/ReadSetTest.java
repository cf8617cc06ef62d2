package dev.coppice.store.internal.commit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Version;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReadSetTest {
    private final ReadSet reads = new ReadSet();

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void itCoversExactlyThePathsAndRangesThatWereAddedAndSoDoesACopy(int seed) {
        Random random = new Random(seed);
        Set<Integer> read = new HashSet<>();
        for (int step = 0; step < 40; step++) {
            int from = random.nextInt(190);
            int to = from + 1 + random.nextInt(10);
            if (random.nextBoolean()) {
                reads.add(node(from), Version.MISSING);
                read.add(from);
            } else {
                reads.add(new Range(node(from), node(to)));
                IntStream.range(from, to).forEach(read::add);
            }
            ReadSet copy = new ReadSet();
            copy.addAll(reads);

            assertThat(covered(reads)).isEqualTo(read);
            assertThat(covered(copy)).isEqualTo(read);
        }
    }

    @Test
    void theFirstPathsKeepTheVersionsThatWereRead() {
        Version first = new Version(1, Version.NO_ATTRIBUTES);
        reads.add(node(0), first);

        assertThat(reads.versionRead(node(0))).isSameAs(first);
        assertThat(reads.versionRead(node(1))).isSameAs(Version.MISSING);
    }

    @ParameterizedTest
    @CsvSource({"60000, 1", "1200, 4000"})
    void tooManyOrTooLongPathsBecomeTheRangeOfTheirSiblings(int count, int nameLength) {
        Fqn parent = Fqn.of("p".repeat(nameLength));
        IntStream.range(0, count).forEach(i -> reads.add(parent.child("n" + i), Version.MISSING));

        assertThat(reads.size()).isLessThan(count / 4);
        assertThat(IntStream.range(0, count)).allMatch(i -> reads.covers(parent.child("n" + i)));
        assertThat(reads.covers(node(0))).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"50001, 1", "600, 4000"})
    void tooManyOrTooLongRangesBecomeOne(int count, int nameLength) {
        Fqn parent = Fqn.of("p".repeat(nameLength));
        IntFunction<Fqn> child = i -> parent.child(Integer.toString(1_000_000 + i));
        IntStream.range(0, count).forEach(i -> reads.add(new Range(child.apply(2 * i), child.apply(2 * i + 1))));

        assertThat(reads.size()).isLessThan(count / 4);
        assertThat(IntStream.range(0, count)).allMatch(i -> reads.covers(child.apply(2 * i)));
        assertThat(reads.covers(child.apply(2 * count))).isFalse();
    }

    private static Set<Integer> covered(ReadSet reads) {
        return IntStream.range(0, 200)
                .filter(i -> reads.covers(node(i)))
                .boxed()
                .collect(Collectors.toSet());
    }

    private static Fqn node(int number) {
        return Fqn.of("t", Integer.toString(1000 + number));
    }
}
