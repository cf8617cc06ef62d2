package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.storage.Compression;
import dev.coppice.storage.Page;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the storage reads, writes and keeps, counted in operations and bytes. */
class CostsTest {
    private final Rig rig = new Rig(Limits.small());

    @BeforeEach
    void open() throws IOException {
        rig.open();
    }

    @Test
    void theMergesThatScansAskForLeaveNoTrailOfTinyTables() throws IOException {
        Rig store = new Rig(Limits.small()).open();
        for (int from = 0; from < 40 * 1300; from += 1300) {
            store.putAll(from, from + 1300, i -> new byte[1]);
            store.checkpoint();
            store.putAll(from, from + 1300, i -> i % 10 == 0 ? new byte[2] : null);
            store.checkpoint();
            store.scan(Rig.node(from), Rig.node(from + 1300), 1024, false);
            store.settle();
        }

        assertThat(store.figure("disk.tables")).isLessThan(10);
        store.assertMatchesModel();
    }

    @Test
    void anIdleStoreGivesBackTheLogThatALargeCommitStretched() throws IOException {
        Rig store = new Rig(Limits.small()).open();
        store.putAll(0, 1000, i -> Rig.noise(i, 1000));

        store.checkpoint();
        store.checkpoint();

        assertThat(store.files(".redo")).isEmpty();
        store.put(Rig.node(0), new byte[1]);
        store.kill();
        store.open().assertMatchesModel();
    }

    @Test
    void anIdleStoreAndOneThatIsOnlyOpenedAndReadWriteNothing() throws IOException {
        load(3000, true);
        for (int i = 0; i < 2; i++) {
            rig.storage.tendLog();
            rig.settle();
        }
        List<String> changes = recordChanges();
        rig.storage.tendLog();
        rig.settle();
        assertThat(changes).isEmpty();

        rig.storage.close();
        changes.clear();
        rig.open().assertMatchesModel();
        rig.settle();
        rig.storage.close();
        assertThat(changes).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFolderShrinksByItselfWhenMostNodesAreRemoved(boolean scattered) throws IOException {
        load(20_000, scattered);
        long before = rig.figure("disk.live.bytes");

        for (int from = 0; from < 20_000; from += 1000) {
            rig.putAll(from + 50, from + 1000, i -> null);
        }
        rig.settle();

        assertThat(tableBytes()).isLessThan(before / 10);
        rig.assertMatchesModel();
    }

    @Test
    void aFewLargeValuesAmongManySmallOnesGiveTheirSpaceBack() throws IOException {
        load(5000, true);
        long small = tableBytes();
        rig.put(Fqn.of("t", "10002500 large"), Rig.noise(1, 3 << 20));
        rig.storage.compact(Progress.NONE);

        rig.remove(Fqn.of("t", "10002500 large"));
        rig.settle();

        assertThat(tableBytes()).isLessThan(small * 5 / 4);
    }

    @Test
    void statisticsTellLiveFromDeadBytesAndACompactionLeavesNoneDead() throws IOException {
        load(10_000, true);
        rig.storage.compact(Progress.NONE);
        long live = rig.figure("disk.live.bytes");
        rig.putAll(0, 2500, i -> Rig.noise(-i, 100));
        rig.settle();
        assertThat(rig.figure("disk.dead.bytes")).isBetween(live * 22 / 100, live * 28 / 100);

        List<Long> left = new ArrayList<>();
        rig.storage.compact((done, total) -> left.add(total - done));

        assertThat(left)
                .hasSizeGreaterThan(10)
                .isSortedAccordingTo(Comparator.reverseOrder())
                .endsWith(0L);
        assertThat(rig.storage.statistics())
                .containsEntry("disk.dead.bytes", 0L)
                .containsEntry("disk.runs", 1L);
        assertThat(tableBytes()).isBetween(live * 99 / 100, live * 101 / 100);
    }

    @Test
    void theBacklogShowsTheMergesThatAreDue() throws IOException {
        for (int i = 0; i < 6; i++) {
            assertThat(rig.figure("merge.backlog.bytes")).isZero();
            rig.putAll(0, 100, n -> Rig.noise(n, 100));
            rig.checkpoint();
        }
        assertThat(rig.figure("merge.backlog.bytes")).isEqualTo(tableBytes());

        rig.settle();

        assertThat(rig.storage.statistics())
                .containsEntry("merge.backlog.bytes", 0L)
                .containsEntry("disk.runs", 1L);
    }

    @Test
    void aMergeNeedsSpareRoomForAFewTablesOnly() throws IOException {
        load(30_000, true);
        long before = rig.disk.usedBytes();
        long runs = rig.figure("disk.runs");
        AtomicLong most = new AtomicLong();
        rig.disk.fault = (operation, file) ->
                most.accumulateAndGet(operation.equals("read") ? 0 : rig.disk.usedBytes(), Math::max);

        rig.storage.compact(Progress.NONE);

        assertThat(most.get() - before).isBetween(1L, (runs + 2) * (64 << 10)).isLessThan(before / 4);
    }

    @Test
    void nodesThatComeInOrderAreWrittenToTablesOnlyOnce() throws IOException {
        Set<String> created = new HashSet<>();
        rig.disk.fault = (operation, file) -> created.add(file.endsWith(".table") ? file : "");

        for (int from = 0; from < 20_000; from += 400) {
            rig.putAll(from, from + 400, i -> Rig.noise(i, 100));
            rig.settle();
        }

        assertThat(created.size() - 1).isEqualTo(rig.files(".table").size());
        assertThat(rig.figure("disk.runs")).isLessThan(10);
    }

    @Test
    void compressionChangesAtAnyTimeAndACompactionAppliesItToEverything() throws IOException {
        rig.putAll(0, 1000, i -> new byte[200]);
        rig.put(Fqn.of("large"), new byte[200_000]);
        rig.checkpoint();
        assertThat(tableBytes()).isLessThan(40_000);

        rig.storage.setCompression(Compression.NONE);
        rig.putAll(1000, 2000, i -> new byte[200]);
        rig.checkpoint();
        assertThat(tableBytes()).isBetween(200_000L, 260_000L);
        rig.assertMatchesModel();

        rig.storage.compact(Progress.NONE);
        assertThat(tableBytes()).isGreaterThan(600_000);
        rig.assertMatchesModel();
    }

    @Test
    void lookingForAbsentNodesSeldomReadsTheDisk() throws IOException {
        load(20_000, true);
        rig.model.keySet().forEach(rig.storage::read);
        AtomicInteger reads = countReads();

        IntStream.range(0, 10_000)
                .forEach(i -> assertThat(
                                rig.storage.read(Fqn.of("t", Rig.node(i).name() + "x")))
                        .isNull());

        assertThat(reads.get()).isLessThan(200 * (int) rig.figure("disk.runs"));
    }

    @Test
    void theNeighboursOfALargeValueAreReadWithoutIt() throws IOException {
        rig.putAll(0, 20, i -> Rig.noise(i, i == 10 ? 2 << 20 : 50));
        rig.reopen();
        AtomicInteger reads = countReads();

        rig.storage.read(Rig.node(9));
        rig.storage.read(Rig.node(11));
        Page before = rig.storage.scan(Rig.node(0), Rig.END, 100);

        assertThat(before.nodes()).hasSize(10);
        assertThat(reads)
                .as("a few indexes, filters and blocks; the value alone takes 64")
                .hasValueLessThan(12);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void takingTheHeadOfAQueueCostsTheSameAtAnyAge(boolean fromTheEnd) throws IOException {
        int length = 8000;
        IntFunction<Fqn> place = i -> Rig.node(fromTheEnd ? 100_000 - i : i);
        for (int i = 0; i < length; i++) {
            rig.put(place.apply(i), new byte[8]);
        }
        for (int taken = 0; taken < length; taken++) {
            Page head = fromTheEnd
                    ? rig.storage.scanBackward(Fqn.ROOT, Rig.END, 1)
                    : rig.storage.scan(Fqn.ROOT, Rig.END, 1);
            assertThat(head.nodes().get(0).path()).isEqualTo(place.apply(taken));
            rig.remove(place.apply(taken));
            rig.put(place.apply(length + taken), new byte[8]);
        }

        assertThat(rig.figure("scan.tombstones") / length).isLessThan(32);
    }

    @Test
    void aScanThatMeetsManyTombstonesHasThemMergedAway() throws IOException {
        load(30_000, false);
        rig.putAll(0, 3000, i -> null);
        rig.settle();
        rig.storage.scan(Fqn.ROOT, Rig.END, 1);
        assertThat(rig.figure("scan.tombstones")).isGreaterThanOrEqualTo(3000);

        rig.storage.tendRuns();
        rig.reopen();

        assertThat(rig.storage.scan(Fqn.ROOT, Rig.END, 1).nodes().get(0).path()).isEqualTo(Rig.node(3000));
        assertThat(rig.figure("scan.tombstones")).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStoreThatIsMostlyReadHasItsRunsMerged(boolean byScans) throws IOException {
        load(2000, true);
        assertThat(rig.figure("disk.runs")).isEqualTo(4);

        for (Fqn path : rig.model.keySet()) {
            if (byScans) {
                rig.storage.scan(path, Rig.END, 1);
            } else {
                rig.storage.read(path);
            }
        }
        rig.settle();

        assertThat(rig.figure("disk.runs")).isOne();
        rig.model.forEach(
                (path, node) -> assertThat(Rig.describe(rig.storage.read(path))).isEqualTo(Rig.describe(node)));
    }

    @Test
    void readsAmongAsManyWritesCauseNoMerge() throws IOException {
        load(2000, true);

        for (int i = 0; i < 2000; i++) {
            rig.storage.read(Rig.node(i));
            rig.put(Rig.node(0), new byte[20]);
        }
        rig.storage.tendRuns();

        assertThat(rig.figure("merges")).isZero();
    }

    @Test
    void readsDoNotHaveALargeRunWrittenAgainForASmallOne() throws IOException {
        load(2000, true);
        rig.storage.compact(Progress.NONE);
        rig.putAll(0, 100, i -> Rig.noise(-i, 100));
        rig.settle();

        rig.model.keySet().forEach(path -> rig.storage.scan(path, Rig.END, 1));
        rig.settle();

        assertThat(rig.figure("disk.runs")).isEqualTo(2);
    }

    @Test
    void aLittleDeadDataWaitsForItsCleaningUntilTheWritesPause() throws IOException {
        for (int i = 0; rig.figure("checkpoints") < 2; i++) {
            rig.put(Rig.node(i % 500), Rig.noise(i, 100));
        }

        rig.storage.tendRuns();
        assertThat(rig.figure("merges")).isZero();
        assertThat(rig.figure("disk.dead.bytes")).isGreaterThan(tableBytes() * 2 / 5);

        rig.settle();
        assertThat(rig.figure("disk.dead.bytes")).isLessThan(tableBytes() / 4);
    }

    @Test
    void compressionResumesSoonAfterBlocksThatDoNotShrink() throws IOException {
        rig.putAll(0, 700, i -> i < 100 ? Rig.noise(i, 200) : new byte[200]);
        rig.checkpoint();

        assertThat(tableBytes()).isBetween(20_000L, 45_000L);
    }

    @Test
    void theFirstPagesOfAScanAreShortWhereNodesAreLargeAndTakeOneReadEach() throws IOException {
        rig.putAll(0, 50, i -> Rig.noise(i, 1000));
        rig.checkpoint();
        Page first = rig.storage.scan(Fqn.ROOT, Rig.END, 32);
        AtomicInteger reads = countReads();

        Page second = rig.storage.scan(first.next(), Rig.END, 32);

        assertThat(second.nodes()).hasSize(16);
        assertThat(reads).hasValue(1);
        assertThat(rig.storage.scan(Fqn.ROOT, Rig.END, 1024).nodes()).hasSize(50);
    }

    @Test
    void readsDoNotHaveEachTinyCheckpointMerged() throws IOException {
        rig.putAll(0, 100, i -> Rig.noise(i, 100));
        for (int i = 0; i < 3; i++) {
            rig.settle();
            rig.model.keySet().forEach(path -> rig.storage.scan(path, Rig.END, 1));
            rig.storage.tendRuns();
            rig.put(Rig.node(100 + i), new byte[1]);
        }

        assertThat(rig.figure("merges")).isZero();
    }

    @Test
    void readsStartNoMergeOnADiskThatIsNearlyFull() throws IOException {
        load(2000, true);
        rig.disk.capacity = rig.disk.usedBytes() + 3 * (64 << 10);

        rig.model.keySet().forEach(path -> rig.storage.scan(path, Rig.END, 1));
        rig.storage.tendRuns();

        assertThat(rig.figure("merges")).isZero();
    }

    @Test
    void indexesAndFiltersKeepWithinTheirMemory() throws IOException {
        rig.limits = Limits.tiny(1 << 20, Limits.NEVER);
        rig.reopen();
        rig.putAll(0, 2000, i -> Rig.noise(i, 20));
        rig.checkpoint();

        rig.model.forEach((path, node) -> {
            assertThat(rig.storage.read(path).version()).isEqualTo(node.version());
        });

        assertThat(rig.figure("disk.index.bytes")).isBetween(1L, rig.limits.indexBytes());
    }

    private void load(int count, boolean scattered) throws IOException {
        for (int from = 0; from < count; from += 500) {
            Map<Fqn, byte[]> batch = new HashMap<>();
            IntStream.range(from, from + 500)
                    .forEach(i -> batch.put(Rig.node(scattered ? i * 7919 % count : i), Rig.noise(i, 100)));
            rig.commit(rig.commitOf(batch));
            rig.settle();
        }
    }

    private long tableBytes() {
        return rig.files(".table").stream().mapToLong(rig.disk::size).sum();
    }

    private List<String> recordChanges() {
        List<String> changes = new ArrayList<>();
        rig.disk.fault = (operation, file) -> {
            if (!operation.equals("read")) {
                changes.add(operation + " " + file);
            }
        };
        return changes;
    }

    private AtomicInteger countReads() {
        AtomicInteger reads = new AtomicInteger();
        rig.disk.fault = (operation, file) -> reads.addAndGet(operation.equals("read") ? 1 : 0);
        return reads;
    }
}
