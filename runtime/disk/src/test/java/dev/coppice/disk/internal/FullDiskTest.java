package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A disk of 2 MB, with tables of 64 KB and so a reserve of 128 KB. */
class FullDiskTest {
    private static final int CAPACITY = 2 << 20;
    private static final int VALUE_BYTES = 1000;

    private final Rig rig = new Rig(Limits.small());
    private int next;

    @BeforeEach
    void open() throws IOException {
        rig.disk.capacity = CAPACITY;
        rig.open();
    }

    @ParameterizedTest
    @CsvSource({"false,false", "true,false", "false,true", "true,true"})
    void aStoreThatFilledTheDiskRemovesNodesAndThenTakesWritesAgain(boolean scattered, boolean afterACrash)
            throws IOException {
        int count = fill(scattered);
        assertThat((long) count * VALUE_BYTES).isGreaterThan(CAPACITY * 3 / 4);
        assertThat(rig.figure("disk.full")).isOne();
        if (afterACrash) {
            rig.kill();
            rig.open();
        }
        rig.assertMatchesModel();

        removeEveryOtherNode();

        assertThat(fill(scattered)).isGreaterThan(count / 3);
        rig.reopen();
        rig.assertMatchesModel();
    }

    @Test
    void aStoreWhoseDiskAnotherProgramFilledOpensRemovesNodesAndThenTakesWritesAgain() throws IOException {
        rig.putAll(0, 600, i -> Rig.noise(i, VALUE_BYTES));
        next = 600;
        rig.storage.close();
        rig.disk.put("other", new byte[(int) rig.disk.usableBytes()]);

        rig.open().assertMatchesModel();
        assertThat(fill(false)).isZero();
        removeEveryOtherNode();

        assertThat(fill(false)).isGreaterThan(100);
        rig.assertMatchesModel();
    }

    @Test
    void writesResumeAndTheReserveComesBackWhenAnotherProgramFreesSpace() throws IOException {
        rig.putAll(0, 50, i -> Rig.noise(i, VALUE_BYTES));
        next = 50;
        rig.disk.put("other", new byte[(int) rig.disk.usableBytes()]);
        fill(false);
        assertThat(rig.disk.exists("reserve")).isFalse();

        rig.disk.delete("other");
        rig.put(Fqn.of("again"), new byte[1]);

        assertThat(rig.disk.size("reserve")).isEqualTo(128 << 10);
        assertThat(rig.figure("disk.failing")).isZero();
        rig.reopen();
        rig.assertMatchesModel();
    }

    @Test
    void aQuotaThatTheDiskDoesNotTellOfIsCalledAFullDiskAndLosesNothing() throws IOException {
        rig.disk.tellsCapacity = false;
        fill(true);
        rig.kill();
        rig.open().assertMatchesModel();

        rig.disk.capacity *= 2;
        rig.put(Fqn.of("again"), new byte[1]);
        rig.assertMatchesModel();
        assertThat(rig.problems()).isEmpty();
    }

    @Test
    void aCommitThatIsTooLargeForTheDiskIsRefusedAndSmallerOnesGoOn() {
        assertThatThrownBy(() -> rig.put(Fqn.of("large"), new byte[CAPACITY])).hasMessageContaining("the disk is full");

        rig.put(Fqn.of("small"), new byte[1]);
        assertThat(rig.figure("disk.failing")).isZero();
    }

    @Test
    void aCheckOrACompactionOnAFullDiskNeverSpeaksOfDamage() throws IOException {
        fill(true);
        rig.disk.capacity = rig.disk.usedBytes();

        assertThat(rig.problems()).isEmpty();
        assertThatThrownBy(() -> rig.storage.compact(Progress.NONE))
                .hasMessageContaining("the disk is full")
                .hasMessageNotContaining("damage");
        rig.assertMatchesModel();
    }

    @Test
    void commitsThatWriteMoreThanTheyRemoveCannotUseUpTheReserve() {
        rig.putAll(200_000, 205_000, i -> new byte[1]);
        assertThatThrownBy(() -> {
                    for (; ; next++) {
                        replace(Rig.node(200_000 + next), Rig.node(next), VALUE_BYTES);
                        workInTheBackground();
                    }
                })
                .hasMessageContaining("the disk is full");

        assertThat(rig.disk.size("reserve")).isEqualTo(128 << 10);
        for (int i = 0; i < 500; i++) {
            replace(Rig.node(i), Fqn.of("removed", "node " + i), 20);
        }
        rig.put(Fqn.of("again"), new byte[1]);
        rig.assertMatchesModel();
    }

    @Test
    void theLogOfRemovalsThatTakeMoreThanTheyFreeDoesNotFillTheDisk() {
        rig.disk.capacity = CAPACITY / 2;
        int count = fillWithTinyNodes(Rig::node, 10);

        for (int i = 0; i < count / 2; i++) {
            rig.remove(Rig.node(i));
        }

        rig.put(Fqn.of("again"), new byte[1]);
        rig.assertMatchesModel();
    }

    /** The nodes are all key, as the entries of an index are, so a tombstone is as large as its node. */
    @Test
    void theTombstonesOfThinlySpreadRemovalsDoNotFillTheDisk() throws IOException {
        rig.storage.close();
        rig.limits = Limits.small(128 << 10);
        rig.disk.capacity = 4 * CAPACITY;
        rig.open();
        int count = fillWithTinyNodes(FullDiskTest::entry, 0);

        for (int first = 0; first < count / 12; first += 100) {
            Map<Fqn, byte[]> removals = new HashMap<>();
            for (long i = first; i < first + 100; i++) {
                removals.put(entry((int) (i * 7919 % count)), null);
            }
            rig.commit(rig.commitOf(removals));
        }

        rig.put(Fqn.of("again"), new byte[1]);
        rig.assertMatchesModel();
    }

    @Test
    void theLogOfALargeCommitMakesRoomForTheNext() {
        rig.putAll(0, 700, i -> Rig.noise(i, VALUE_BYTES));
        rig.putAll(700, 1100, i -> Rig.noise(i, VALUE_BYTES));

        rig.assertMatchesModel();
    }

    private void replace(Fqn removed, Fqn created, int bytes) {
        Map<Fqn, byte[]> changes = new HashMap<>();
        changes.put(removed, null);
        changes.put(created, Rig.noise(next, bytes));
        rig.commit(rig.commitOf(changes));
    }

    /** Returns how many were added before some were refused. */
    private int fillWithTinyNodes(IntFunction<Fqn> paths, int valueBytes) {
        assertThatThrownBy(() -> {
                    for (; ; next += 100) {
                        Map<Fqn, byte[]> creations = new HashMap<>();
                        for (int i = next; i < next + 100; i++) {
                            creations.put(paths.apply(i), Rig.noise(i, valueBytes));
                        }
                        rig.commit(rig.commitOf(creations));
                        rig.storage.tendRuns();
                    }
                })
                .hasMessageContaining("the disk is full");
        return next;
    }

    private static Fqn entry(int number) {
        return Fqn.of(Rig.node(number).name() + Base64.getUrlEncoder().encodeToString(Rig.noise(number, 30)));
    }

    /** Adds nodes until one is refused, and returns how many were not. */
    private int fill(boolean scattered) {
        for (int count = 0; ; count++, next++) {
            try {
                rig.put(Rig.node(scattered ? next * 7919 % 100_003 : next), Rig.noise(next, VALUE_BYTES));
            } catch (StorageException refused) {
                assertThat(refused).hasMessageContaining("the disk is full").hasMessageNotContaining("damage");
                return count;
            }
            workInTheBackground();
        }
    }

    private void removeEveryOtherNode() {
        List<Fqn> paths = List.copyOf(rig.model.keySet());
        for (int i = 0; i < paths.size(); i += 2) {
            rig.remove(paths.get(i));
        }
    }

    private void workInTheBackground() {
        try {
            rig.storage.tendLog();
            if (next % 100 == 0) {
                rig.settle();
            }
        } catch (IOException failure) {
            assertThat(failure).hasMessageContaining("the disk is full");
        }
    }
}
