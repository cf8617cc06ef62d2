package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Durability;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DiskFaultsTest {
    private static final String FIRST_SEGMENT = "0000000000000000001.log";

    private final Rig rig = new Rig();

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
        rig.commit(1);
        List<String> operations = new ArrayList<>();
        rig.disk.fault = operations::add;

        rig.commit(3);

        assertThat(operations).containsExactly("write", "sync");
    }

    @Test
    void aCommitWhoseSyncFailsIsRefusedAndNeverTurnsUp() throws IOException {
        rig.commit(2);
        failAt("sync");

        assertThatThrownBy(() -> rig.commit(1))
                .isInstanceOf(StorageException.class)
                .hasMessageContaining("simulated");

        assertThat(rig.verify()).isEqualTo(2);
        rig.kill();
        rig.open();
        assertThat(rig.verify()).isEqualTo(2);
    }

    @Test
    void commitsThatAFailedBackgroundSyncDroppedAreWrittenAnew() throws IOException {
        rig.storage.setDurability(Durability.WRITE);
        rig.commit(2);
        failAt("sync");

        assertThatThrownBy(rig.storage::settleLog).isInstanceOf(StorageException.class);

        Background.until(() -> rig.table.checkpoint() == 2);
        rig.kill();
        rig.disk.restart(new Random(1), 0);
        rig.open();
        assertThat(rig.verify()).isEqualTo(2);
    }

    @Test
    void aFullDiskStopsWritesButNotReadsOrReopeningAndWritesResume() throws IOException {
        rig.commit(6);
        failAt("grow", "checkpoint");

        assertThatThrownBy(() -> rig.commit(1)).hasMessageContaining("simulated");
        assertThatThrownBy(() -> rig.commit(1)).hasMessageContaining("simulated");
        assertThat(rig.storage.statistics()).containsEntry("disk.failing", 1L);
        assertThat(rig.verify()).isEqualTo(6);
        rig.kill();
        failAt("grow", "checkpoint");
        rig.open();
        assertThat(rig.verify()).isEqualTo(6);

        failAt();
        rig.commit(1);
        assertThat(rig.verify()).isEqualTo(7);
        assertThat(rig.storage.statistics()).containsEntry("disk.failing", 0L);
    }

    @Test
    void anyDamagedByteOfASyncedRecordStopsTheOpeningAndChangesNothing() throws IOException {
        rig.commit(1);
        rig.commit(1);
        rig.storage.settleLog();
        rig.kill();
        byte[] segment = rig.disk.bytesOf(FIRST_SEGMENT);
        int salt = LogFormat.readSalt(segment, 1).orElseThrow();
        int second = LogFormat.readFrame(segment, LogFormat.FIRST_RECORD, salt).end();
        int end = LogFormat.readFrame(segment, second, salt).end();
        rig.disk.fault = operation -> assertThat(operation).isEqualTo("read");

        for (int at = 0; at < end; at = at == 23 ? LogFormat.FIRST_RECORD : at + 1) {
            int offset = at < LogFormat.FIRST_RECORD ? 0 : at < second ? LogFormat.FIRST_RECORD : second;
            segment[at] ^= 0x10;
            assertThatThrownBy(rig::open).hasMessageContaining(FIRST_SEGMENT + " is damaged at offset " + offset);
            segment[at] ^= 0x10;
        }

        failAt();
        rig.open();
        assertThat(rig.verify()).isEqualTo(2);
    }

    @Test
    void anErrorBetweenTheLogAndMemoryStopsTheStorageAndLeavesTheCommitWhole() throws IOException {
        rig.commit(1);
        AtomicBoolean logged = new AtomicBoolean();
        rig.disk.fault = operation -> logged.set(true);
        List<Commit.Write> writes = new AbstractList<>() {
            @Override
            public Commit.Write get(int index) {
                if (index == 1 && logged.get()) {
                    throw new OutOfMemoryError("simulated");
                }
                return Rig.writesOf(2).get(index);
            }

            @Override
            public int size() {
                return 2;
            }
        };
        assertThatThrownBy(() -> Stores.commit(rig.storage, new Commit(2, writes)))
                .isInstanceOf(OutOfMemoryError.class);
        assertThatThrownBy(rig::verify).hasMessageContaining("reopen");
        assertThatThrownBy(() -> rig.commit(1)).hasMessageContaining("reopen");

        rig.storage.close();
        rig.open();
        assertThat(rig.verify()).isEqualTo(2);
    }

    @Test
    void aMissingSegmentIsDamage() throws IOException {
        for (int i = 0; i < 10; i++) {
            rig.commit(1);
        }
        rig.kill();
        rig.disk.delete(FIRST_SEGMENT);

        assertThatThrownBy(rig::open).hasMessageContaining("commits 1 to 6 are missing");
    }

    @Test
    void aFailedReadIsNotTheEndOfTheLog() throws IOException {
        rig.commit(3);
        rig.kill();
        failAt("read");

        assertThatThrownBy(rig::open).isInstanceOf(IOException.class);

        failAt();
        rig.open();
        assertThat(rig.verify()).isEqualTo(3);
    }

    @Test
    void aScanMissesNothingWhenACheckpointEndsDuringIt() {
        rig.commit(3);
        rig.table.afterScan = page -> rig.storage.checkpoint();

        assertThat(rig.verify()).isEqualTo(3);
    }

    @Test
    void writersWaitForACheckpointThatFallsBehind() throws IOException {
        rig.kill();
        rig.limits = Rig.limits(1);
        rig.open();
        Gate gate = new Gate();
        rig.disk.fault = operation -> {
            if (operation.equals("checkpoint")) {
                gate.run();
            }
        };
        rig.commit(1);
        gate.awaitArrival();
        rig.commit(1);

        Background<?> writer = Background.run(() -> rig.commit(1)).untilParked();
        assertThat(rig.verify()).isEqualTo(2);
        gate.open();

        writer.join();
        assertThat(rig.verify()).isEqualTo(3);
    }

    @Test
    void segmentsAreUsedAgain() {
        List<String> operations = new ArrayList<>();
        for (int i = 1; i <= 16; i++) {
            rig.commit(1);
            rig.storage.checkpoint();
            if (i == 7) {
                rig.disk.fault = operations::add;
            }
        }

        assertThat(operations).contains("rename").doesNotContain("create", "grow");
    }

    private void failAt(String... operations) {
        rig.disk.fault = operation -> {
            if (List.of(operations).contains(operation)) {
                throw new IOException("simulated failure of " + operation);
            }
        };
    }
}
