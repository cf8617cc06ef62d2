package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Writes, syncs and reads of the log that fail, and logs that are damaged. */
class DiskFaultsTest {
    private static final String FIRST_SEGMENT = "00000001.redo";
    private static final int FIRST_FRAME = 4096;

    private final Rig rig = new Rig(Limits.small());

    @BeforeEach
    void open() throws IOException {
        rig.open();
    }

    @AfterEach
    void stop() {
        rig.kill();
    }

    @Test
    void aBatchIsOneWriteAndOneSync() {
        commit(1);
        List<String> operations = new ArrayList<>();
        rig.disk.fault = (operation, file) -> operations.add(operation);

        Stores.commit(rig.storage, creation(2), creation(3), creation(4));

        assertThat(operations).containsExactly("write", "sync");
    }

    @Test
    void aCommitWhoseSyncFailsIsRefusedAndNeverTurnsUp() throws IOException {
        commit(2);
        failLogSyncs();

        assertThatThrownBy(() -> commit(1)).isInstanceOf(StorageException.class).hasMessageContaining("simulated");

        rig.assertMatchesModel();
        rig.kill();
        rig.failAt();
        rig.open().assertMatchesModel();
    }

    @Test
    void commitsThatAFailedBackgroundSyncDroppedAreWrittenAnew() throws IOException {
        rig.storage.setDurability(Durability.WRITE);
        commit(2);
        failLogSyncs();
        assertThatThrownBy(rig.storage::tendLog).hasMessageContaining("simulated");

        rig.storage.start();
        Background.until(() -> rig.figure("disk.failing") == 0);

        rig.kill();
        rig.disk.restart(new Random(1), 0);
        rig.open().assertMatchesModel();
    }

    @Test
    void aDiskThatTakesNoWritesStopsCommitsButNotReadsOrReopeningAndCommitsResume() throws IOException {
        commit(6);
        rig.failAt("write", "grow");

        assertThatThrownBy(() -> commit(1)).hasMessageContaining("simulated");
        assertThatThrownBy(() -> commit(1)).hasMessageContaining("simulated");
        assertThat(rig.figure("disk.failing")).isOne();
        rig.assertMatchesModel();
        rig.kill();
        rig.open().assertMatchesModel();

        rig.failAt();
        commit(1);
        rig.assertMatchesModel();
        assertThat(rig.figure("disk.failing")).isZero();
    }

    @Test
    void anyDamagedByteOfASyncedCommitStopsTheOpeningAndChangesNothing() throws IOException {
        commit(1);
        int second = usedBytesOfLog();
        commit(1);
        int end = usedBytesOfLog();
        rig.storage.tendLog();
        rig.kill();
        rig.disk.fault = (operation, file) -> assertThat(operation).isEqualTo("read");

        for (int at = 0; at < end; at = at == 23 ? FIRST_FRAME : at + 1) {
            int offset = at < FIRST_FRAME ? 0 : at < second ? FIRST_FRAME : second;
            rig.disk.flip(FIRST_SEGMENT, at, 0x10);
            assertThatThrownBy(rig::open).hasMessageContaining(FIRST_SEGMENT + " is damaged at offset " + offset);
            rig.disk.flip(FIRST_SEGMENT, at, 0x10);
        }

        rig.failAt();
        rig.open().assertMatchesModel();
    }

    @Test
    void damageInTheMiddleOfACommitOfManyFramesIsFound() throws IOException {
        rig.limits = DiskLimits.standard();
        rig.reopen();
        rig.put(Rig.node(0), Rig.noise(1, 600_000));
        rig.storage.tendLog();
        rig.kill();

        rig.disk.flip(FIRST_SEGMENT, 300_000, 1);
        assertThatThrownBy(rig::open).hasMessageContaining("commit 1 had been synced");

        rig.disk.flip(FIRST_SEGMENT, 300_000, 1);
        rig.open().assertMatchesModel();
    }

    @Test
    void anErrorBetweenTheLogAndMemoryStopsTheStorageAndLeavesTheCommitWhole() throws IOException {
        commit(1);
        AtomicBoolean logged = new AtomicBoolean();
        rig.disk.fault = (operation, file) -> logged.set(true);
        List<Commit.Write> writes = new AbstractList<>() {
            @Override
            public Commit.Write get(int index) {
                if (index == 1 && logged.get()) {
                    throw new OutOfMemoryError("simulated");
                }
                return creation(2 + index).writes().get(0);
            }

            @Override
            public int size() {
                return 2;
            }
        };
        assertThatThrownBy(() -> Stores.commit(rig.storage, new Commit(2, writes)))
                .isInstanceOf(OutOfMemoryError.class);
        assertThatThrownBy(rig::contents).hasMessageContaining("reopen");
        assertThatThrownBy(() -> commit(1)).hasMessageContaining("reopen");

        rig.reopen();
        assertThat(rig.contents()).hasSize(3);
    }

    @Test
    void aMissingSegmentIsDamage() throws IOException {
        for (int i = 0; i < 30; i++) {
            commit(1);
            rig.storage.tendLog();
        }
        rig.kill();
        rig.disk.delete(FIRST_SEGMENT);

        assertThatThrownBy(rig::open).hasMessageContaining(FIRST_SEGMENT + " is missing");
    }

    @Test
    void aFailedReadIsNotTheEndOfTheLog() throws IOException {
        commit(3);
        rig.kill();
        for (int failing = 0; ; failing++) {
            AtomicInteger left = new AtomicInteger(failing);
            rig.disk.fault = (operation, file) -> {
                if (operation.equals("read") && file.endsWith(".redo") && left.getAndDecrement() == 0) {
                    throw new IOException("simulated");
                }
            };
            try {
                rig.open();
                assertThat(left).as("reads that were left before the failure").hasNonNegativeValue();
                break;
            } catch (IOException refused) {
                assertThat(refused).hasMessage("simulated");
            }
        }
        rig.failAt();
        rig.assertMatchesModel();
    }

    @Test
    void noSegmentIsUsedAgainBeforeTheManifestOfAKilledProcessIsDurable() throws IOException {
        commit(3);
        rig.checkpoint();
        AtomicBoolean renamed = new AtomicBoolean();
        rig.disk.fault = (operation, file) -> {
            if (renamed.get()) {
                throw new SimulatedDisk.PowerCut();
            }
            renamed.set(operation.equals("rename") && file.equals("manifest"));
        };
        rig.storage.close();
        rig.failAt();
        rig.open();

        List<SimulatedDisk> cuts = new ArrayList<>();
        rig.disk.fault = (operation, file) -> cuts.add(rig.disk.afterCut(new Random(1), 0));
        commit(1);

        assertThat(cuts).isNotEmpty();
        for (SimulatedDisk cut : cuts) {
            assertThat(new Rig(cut, rig.limits).open().contents()).hasSize(3);
        }
    }

    @Test
    void aSalvageGoesOnPastASegmentThatCannotBeReadAndNamesIt() throws IOException {
        commit(3);
        rig.checkpoint();
        commit(1);
        rig.kill();
        rig.disk.fault = (operation, file) -> {
            if (file.equals(FIRST_SEGMENT)) {
                throw new IOException("a bad sector");
            }
        };
        List<String> lost = new ArrayList<>();

        assertThat(Salvage.scan(rig.disk, node -> {}, lost::add, Progress.NONE)).isEqualTo(3);
        assertThat(lost).singleElement().asString().contains(FIRST_SEGMENT, "a bad sector");
    }

    @Test
    void segmentsAreUsedAgain() throws IOException {
        List<String> operations = new ArrayList<>();
        for (int i = 1; i <= 2000; i++) {
            commit(1);
            rig.storage.tendLog();
            if (i % 100 == 0) {
                rig.storage.tendCheckpoints();
            }
            if (i == 1000) {
                rig.disk.fault = (operation, file) -> operations.add(file.contains("redo") ? operation : "other");
            }
        }

        assertThat(operations).contains("rename").doesNotContain("create", "grow");
    }

    private void commit(int count) {
        for (int i = 0; i < count; i++) {
            rig.commit(creation(rig.storage.lastCommit() + 1));
        }
    }

    private static Commit creation(long number) {
        byte[] attributes = new byte[300];
        Arrays.fill(attributes, (byte) 7);
        return new Commit(number, List.of(new Commit.Write(Commit.Kind.CREATE, Rig.node((int) number), attributes)));
    }

    private void failLogSyncs() {
        rig.disk.fault = (operation, file) -> {
            if (operation.equals("sync") && file.equals(FIRST_SEGMENT)) {
                throw new IOException("simulated");
            }
        };
    }

    private int usedBytesOfLog() {
        byte[] segment = rig.disk.bytesOf(FIRST_SEGMENT);
        int end = segment.length;
        while (segment[end - 1] == 0) {
            end--;
        }
        return end;
    }
}
