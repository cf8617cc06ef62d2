package dev.coppice.embed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Progress;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.testing.Background;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** With the default settings, whatever a limit admits fits a heap of 128 MB. Each case runs in a JVM of its own. */
class SmallHeapTest {
    enum Case {
        /** Values just over a megabyte waste the most of G1's regions. */
        TRANSACTIONS_FILLED_TO_THE_LIMIT {
            @Override
            void run(Store store, Path folder) {
                for (int size : List.of(1_100_000, 530_000, 20_000, 10)) {
                    Fqn top = Fqn.of("of" + size);
                    int written = fillAndCommit(store, top, size);
                    assertThat(written).isGreaterThan(10);
                    assertThat(store.removeInBatches(top, Progress.NONE)).isEqualTo(written + 1);
                }
            }
        },
        THE_LARGEST_NODE_PUT_CHANGED_BACKED_UP_AND_REMOVED {
            @Override
            void run(Store store, Path folder) {
                Fqn node = Fqn.of("large");
                store.put(node, "bytes", noise(Tree.MAX_NODE_BYTES - 100));
                store.put(node, "bytes", noise(Tree.MAX_NODE_BYTES - 100));
                store.put(node, Map.of("a", 1, "b", 2));
                store.removeAttribute(node, "a");
                store.backup(folder.resolve("backup"));
                store.move(node, Fqn.of("moved"));
                store.remove(Fqn.of("moved"));
                assertThat(store.restore(folder.resolve("backup"))).isPositive();
                assertThat(store.check().problems()).isEmpty();
            }
        },
        SEVERAL_LARGE_TRANSACTIONS_AT_ONCE_BESIDE_A_SNAPSHOT {
            @Override
            void run(Store store, Path folder) {
                try (Transaction snapshot = store.begin(Isolation.REPEATABLE_READ)) {
                    snapshot.root();
                    Background.inParallel(
                            5,
                            thread -> store.update(Isolation.READ_COMMITTED, tx -> {
                                for (int i = 0; i < 250; i++) {
                                    tx.put(Fqn.of("t" + thread, "n" + i), "bytes", noise(100_000));
                                }
                            }));
                }
                assertThat(store.<Long>read(tx -> tx.walk(Fqn.ROOT).count())).isEqualTo(1 + 5 * 251);
            }
        };

        abstract void run(Store store, Path folder);
    }

    @ParameterizedTest
    @EnumSource(Case.class)
    void runsWithoutExhaustingTheHeap(Case which, @TempDir Path folder) throws Exception {
        Process child = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx128m",
                        "-XX:+UseG1GC",
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+ExitOnOutOfMemoryError",
                        "-cp",
                        System.getProperty("java.class.path"),
                        SmallHeapTest.class.getName(),
                        which.name(),
                        folder.toString())
                .redirectErrorStream(true)
                .start();
        try {
            String output = new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8);

            assertThat(child.waitFor()).as(output).isZero();
        } finally {
            child.destroyForcibly();
        }
    }

    public static void main(String[] arguments) {
        Path folder = Path.of(arguments[1]);
        try (Coppice coppice = Coppice.open(folder.resolve("store"))) {
            Case.valueOf(arguments[0]).run(coppice.store(), folder);
        }
        try (Coppice reopened = Coppice.open(folder.resolve("store"))) {
            assertThat(reopened.store().check().problems()).isEmpty();
        }
    }

    private static int fillAndCommit(Store store, Fqn top, int valueBytes) {
        try (Transaction tx = store.begin()) {
            int written = 0;
            try {
                for (; ; written++) {
                    tx.put(top.child("n" + written), "bytes", noise(valueBytes));
                }
            } catch (StoreException atTheLimit) {
                assertThat(atTheLimit).hasMessageContaining("store.transactionLimit");
            }
            tx.commit();
            return written;
        }
    }

    private static byte[] noise(int size) {
        byte[] bytes = new byte[size];
        new SplittableRandom(size).nextBytes(bytes);
        return bytes;
    }
}
