package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.MiniCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.disk.internal.merge.Room;
import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.prefetch.internal.DirectPrefetch;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.storage.Durability;
import dev.coppice.storage.Page;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stops one thread at an operation of the disk, and lets another pass it. */
class InterleavingsTest {
    @AutoClose
    private final SwappableCycleManager cycles = new SwappableCycleManager(new GlobalCycles());

    @AutoClose
    private final SwappablePrefetchService prefetch = new SwappablePrefetchService(new PooledPrefetch());

    private final Rig rig = new Rig(Limits.small());
    private final Gate gate = new Gate();

    @BeforeEach
    void open() throws IOException {
        rig.services = () -> new Services(Retirement.through(cycles.newDomain("disk")), prefetch);
        rig.open();
    }

    @ParameterizedTest
    @CsvSource({"WRITE, sync, 00000001.redo", "WRITE, grow, redo.new", "SYNC, sync, redo.new", "SYNC, sync folder, ''"})
    void commitsWaitNeitherForABackgroundSyncNorForTheNextSegment(Durability durability, String operation, String file)
            throws IOException {
        rig.storage.setDurability(durability);
        rig.putAll(0, 20, i -> new byte[100]);
        stopAt(operation, file);
        Background<?> upkeep = inBackground(rig.storage::tendLog);
        gate.awaitArrival();

        for (int i = 0; i < 100; i++) {
            rig.put(Rig.node(i), new byte[500]);
        }

        gate.open();
        upkeep.join();
        rig.storage.sync();

        assertThat(new Rig(rig.disk.afterCut(new Random(1), 0), rig.limits)
                        .open()
                        .contents())
                .isEqualTo(rig.contents());
    }

    @Test
    void syncMakesCommitsDurableEvenIfTheLogCannot() throws IOException {
        rig.storage.setDurability(Durability.WRITE);
        rig.put(Rig.node(1), new byte[1]);
        rig.disk.fault = (operation, file) -> {
            if (operation.equals("sync") && file.endsWith(".redo")) {
                throw new IOException("simulated");
            }
        };

        rig.storage.sync();

        assertThat(new Rig(rig.disk.afterCut(new Random(1), 0), rig.limits)
                        .open()
                        .contents())
                .hasSize(1);
    }

    @Test
    void aScanMissesNothingWhenACheckpointAndAMergeEndDuringItAndItsTablesStayUntilItLeaves() throws IOException {
        rig.putAll(0, 500, i -> Rig.noise(i, 10));
        rig.checkpoint();
        List<String> tables = rig.files(".table");
        rig.putAll(250, 750, i -> Rig.noise(-i, 100));
        stopAt("read", tables.get(0));
        Background<List<String>> scan = Background.call(rig::contents);
        gate.awaitArrival();

        for (int i = 0; i < 6; i++) {
            rig.put(Rig.node(0), rig.model.get(Rig.node(0)).attributes());
            rig.putAll(1000 + 500 * i, 1500 + 500 * i, n -> Rig.noise(n, 100));
            rig.settle();
        }
        assertThat(rig.figure("merges")).isPositive();
        assertThat(rig.files(".table")).containsAll(tables);
        assertThat(cycles.status().domains().get(0).pending()).isPositive();

        gate.open();
        assertThat(scan.join())
                .containsAll(Rig.describe(
                        rig.model.subMap(Rig.node(1), Rig.node(750)).values()));
        cycles.barrier();
        assertThat(rig.files(".table")).doesNotContainAnyElementsOf(tables);
    }

    @Test
    void aNodeThatIsCreatedWhileAScanCrossesTombstonesIsNotHiddenInTheGap() throws IOException {
        rig.putAll(0, 1000, i -> new byte[1]);
        rig.checkpoint();
        rig.putAll(0, 999, i -> null);
        rig.checkpoint();
        // The scan's first walk ends at a few tombstones. It is stopped in its second, which has passed the memtables.
        rig.disk.fault = (operation, file) -> {
            if (operation.equals("read") && rig.figure("scan.tombstones") > 0) {
                gate.run();
            }
        };
        Background<Page> scan = Background.call(() -> rig.storage.scan(Fqn.ROOT, Rig.END, 1));
        gate.awaitArrival();

        rig.put(Rig.node(500), new byte[1]);
        gate.open();

        assertThat(scan.join().nodes().get(0).path()).isEqualTo(Rig.node(999));
        rig.assertMatchesModel();
    }

    @Test
    void writersWaitForACheckpointThatFallsBehindWhileReadsGoOn() throws IOException {
        rig.putAll(0, 200, i -> new byte[1000]);
        rig.checkpoint();
        rig.putAll(0, 200, i -> new byte[1000]);
        stopAt("rename", "manifest");
        Background<?> checkpoint = inBackground(rig.storage::tendCheckpoints);
        gate.awaitArrival();
        rig.putAll(0, 200, i -> new byte[1001]);

        Background<?> writer = Background.run(() -> rig.putAll(200, 300, i -> new byte[1000]));
        Background.until(() -> rig.figure("checkpoint.stalls") == 1);
        writer.untilParked();
        assertThat(rig.contents()).hasSize(200);
        gate.open();

        checkpoint.join();
        writer.join();
        rig.assertMatchesModel();
    }

    @Test
    void writersAreSlowedMoreAndMoreAsMergesFallBehind() throws IOException {
        List<Long> pauses = new ArrayList<>();
        for (int runs = 1; runs <= 30; runs++) {
            long before = rig.figure("disk.paused.millis");
            rig.put(Rig.node(runs), new byte[100_000]);
            pauses.add(rig.figure("disk.paused.millis") - before);
            rig.checkpoint();
        }

        assertThat(pauses.subList(0, 20)).containsOnly(0L);
        assertThat(pauses.get(25)).isPositive().isLessThan(pauses.get(29));
    }

    @Test
    void closingGivesUpAMergeInTheMiddleOfAPieceAndLeavesNothingOfIt() throws IOException {
        overlappingRuns(6, 400);
        List<String> tables = rig.files(".table");
        stopAt("create", ".table");
        Background<?> merge = inBackground(rig.storage::tendRuns);
        gate.awaitArrival();

        Background<?> closing = Background.run(rig.storage::close).untilParked();
        gate.open();
        merge.join();
        closing.join();

        assertThat(rig.files(".table")).isEqualTo(tables);
        assertThat(rig.disk.openFiles()).isZero();
        assertThatThrownBy(() -> rig.storage.read(Rig.node(1))).hasMessageContaining("closed");
        rig.open().assertMatchesModel();
    }

    @Test
    void bothStrategiesOfCyclesAndOfPrefetchSwapUnderAMergeWithNoFailedRead() throws IOException {
        cycles.strategies().offer(new MiniCycles());
        prefetch.strategies().offer(new DirectPrefetch());
        rig.storage.close();
        rig.limits = DiskLimits.standard();
        rig.open();
        overlappingRuns(3, 12_000);
        List<String> expected = Rig.describe(rig.model.values());
        AtomicInteger swaps = new AtomicInteger();
        rig.disk.fault = (operation, file) -> {
            if (operation.equals("grow") && file.endsWith(".table")) {
                boolean even = swaps.incrementAndGet() % 2 == 0;
                cycles.strategies().select(even ? "global" : "mini");
                prefetch.strategies().select(even ? "pooled" : "direct");
            }
        };

        Background<?> merge = Background.run(() -> rig.storage.compact(Progress.NONE));
        do {
            assertThat(rig.contents()).isEqualTo(expected);
        } while (!merge.isDone());
        merge.join();

        assertThat(swaps).hasValueGreaterThan(10);
        assertThat(cycles.status().domains().get(0).cleaned()).isPositive();
        assertThat(prefetch.status().statistics().get("hints")).isPositive();
        assertThat(prefetch.status().statistics()).containsEntry("failed", 0L);
        rig.assertMatchesModel();
    }

    private void overlappingRuns(int runs, int nodes) throws IOException {
        for (int run = 0; run < runs; run++) {
            Map<Fqn, byte[]> changes = new HashMap<>();
            for (int i = 0; i < nodes; i++) {
                changes.put(Rig.node(i * runs + run), Rig.noise(i, 100));
            }
            rig.commit(rig.commitOf(changes));
            rig.checkpoint();
        }
    }

    private void stopAt(String wantedOperation, String fileEnding) {
        rig.disk.fault = (operation, file) -> {
            if (operation.equals(wantedOperation) && file.endsWith(fileEnding)) {
                gate.run();
            }
        };
    }

    private static Background<?> inBackground(Room.Work work) {
        return Background.call(() -> {
            work.run();
            return null;
        });
    }
}
