package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import java.io.IOException;
import java.util.List;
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
