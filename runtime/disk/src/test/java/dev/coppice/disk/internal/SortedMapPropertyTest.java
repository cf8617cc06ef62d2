package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.storage.Compression;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.testing.Soak;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;

/** Random commits, checkpoints, merges and restarts, with blocks and tables so tiny that they reach every level. */
class SortedMapPropertyTest {
    static IntStream seeds() {
        return IntStream.range(0, Soak.size(8, 400));
    }

    @ParameterizedTest
    @org.junit.jupiter.params.provider.MethodSource("seeds")
    void readsAndScansInBothDirectionsAgreeWithASortedMap(int seed) throws IOException {
        Random random = new Random(seed);
        RandomChanges changes = new RandomChanges(random, seed % 2 == 0 ? 80 : 700);
        Rig rig = new Rig(Limits.tiny(seed % 4 < 2 ? 4000 : 60_000, Limits.NEVER));
        rig.services = () -> new Services(Retirement.byLocking(), seed % 3 == 0 ? null : Stores.PREFETCH);
        rig.open();
        long mostRuns = 0;
        long merges = 0;
        for (int step = 0; step < 600; step++) {
            rig.commit(rig.commitOf(changes.next()));
            mostRuns = Math.max(mostRuns, rig.figure("disk.runs"));
            merges = Math.max(merges, rig.figure("merges"));
            doBackgroundWork(rig, random);

            Fqn from = changes.path();
            Fqn to = random.nextInt(4) == 0 ? Rig.END : changes.path();
            assertThat(Rig.describe(rig.storage.read(from))).isEqualTo(Rig.describe(rig.model.get(from)));
            if (Storage.ORDER.compare(from, to) < 0) {
                assertThat(Rig.describe(rig.scan(
                                from,
                                to,
                                random.nextInt(4) == 0 ? 1024 : 1 + random.nextInt(40),
                                random.nextBoolean())))
                        .isEqualTo(Rig.describe(rig.model.subMap(from, to).values()));
            }
        }
        rig.assertMatchesModel();
        assertThat(rig.problems()).isEmpty();
        assertThat(mostRuns).isGreaterThan(2);
        assertThat(merges).isPositive();
        rig.storage.close();
        assertThat(rig.disk.openFiles()).isZero();
    }

    private static void doBackgroundWork(Rig rig, Random random) throws IOException {
        switch (random.nextInt(80)) {
            case 0, 1, 2, 3 -> rig.storage.tendCheckpoints();
            case 4, 5, 6, 7 -> rig.storage.tendRuns();
            case 8, 9, 10, 11 -> rig.storage.tendLog();
            case 12 -> rig.storage.setCompression(random.nextBoolean() ? Compression.LZ4 : Compression.NONE);
            case 13 -> rig.reopen();
            case 14 -> {
                rig.kill();
                rig.open();
            }
            case 15 -> compactPartly(rig, random.nextInt(8));
            default -> {}
        }
    }

    /** A compaction that is given up leaves tables of which only a slice is in use. */
    private static void compactPartly(Rig rig, int pieces) {
        AtomicInteger left = new AtomicInteger(pieces);
        RuntimeException enough = new RuntimeException();
        try {
            rig.storage.compact((done, total) -> {
                if (left.getAndDecrement() == 0) {
                    throw enough;
                }
            });
        } catch (RuntimeException thrown) {
            assertThat(thrown).isSameAs(enough);
        }
    }
}
