package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.coppice.disk.internal.folder.GuardedFolder;
import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Soak;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One bad byte, anywhere in a table or the manifest, of a store with two runs. */
class DamagedTablesTest {
    private static final int NODES = 60;

    private final Rig rig = new Rig(Limits.tiny(1 << 20, Limits.NEVER));

    /** The newer run overwrites and removes nodes of the older one, so passing over its damage would bring them back. */
    @BeforeEach
    void fill() throws IOException {
        rig.services = () -> new Services(Retirement.byLocking(), Stores.PREFETCH);
        rig.open();
        rig.putAll(0, NODES, i -> Rig.noise(i, i % 20 == 0 ? 200 : 12));
        rig.checkpoint();
        for (int i = 0; i < NODES; i += 2) {
            rig.put(Rig.node(i), i % 4 == 0 ? null : new byte[40]);
        }
        rig.reopen();
        assertThat(rig.figure("disk.runs")).isEqualTo(2);
    }

    @Test
    void noFlippedByteGivesAWrongAnswerOrEscapesTheCheck() throws IOException {
        rig.storage.close();
        forEachFlippedByte((file, offset) -> {
            rig.open();
            int failed = 0;
            for (int i = 0; i < NODES; i++) {
                Fqn path = Rig.node(i);
                failed += answersOrNames(
                                file,
                                () -> assertThat(Rig.describe(rig.storage.read(path)))
                                        .isEqualTo(Rig.describe(rig.model.get(path))))
                        ? 0
                        : 1;
            }
            answersOrNames(file, rig::assertMatchesModel);
            answersOrNames(
                    file,
                    () -> assertThat(Rig.describe(rig.scan(Fqn.ROOT, Rig.END, 7, true)))
                            .isEqualTo(Rig.describe(rig.model.values())));
            assertThat(failed).as("reads that fail").isLessThan(NODES / 3);
            assertThat(rig.problems()).isNotEmpty().allMatch(problem -> problem.contains(file));
            rig.storage.close();
        });
    }

    @Test
    void aSalvageGivesEveryNodeThatCanBeReadAndNoOutdatedOneAndListsTheRest() throws IOException {
        rig.storage.close();
        forEachFlippedByte((file, offset) -> {
            List<String> lost = new ArrayList<>();
            List<String> sound = salvage(lost);

            rig.open();
            List<StoredNode> readable = new ArrayList<>();
            rig.model.keySet().forEach(path -> answersOrNames(file, () -> readable.add(rig.storage.read(path))));
            rig.storage.close();
            assertThat(sound).isEqualTo(Rig.describe(readable));
            assertThat(lost).allMatch(loss -> loss.contains(file) && loss.contains("cannot tell of the node"));
            assertThat(lost.size()).isBetween(sound.size() < rig.model.size() ? 1 : 0, 1);
        });
    }

    @Test
    void losingTheLastDiskBlockOfALargeTableLosesNoNode() throws IOException {
        Rig store = new Rig(DiskLimits.standard()).open();
        store.putAll(0, 3000, i -> Rig.noise(i, 100));
        store.storage.close();
        String table = store.files(".table").get(0);
        byte[] bytes = store.disk.bytesOf(table);
        Arrays.fill(bytes, bytes.length - 4096, bytes.length, (byte) 0);
        store.disk.put(table, bytes);

        store.open().assertMatchesModel();
        assertThat(store.problems()).singleElement().asString().contains("no node is lost");
    }

    @Test
    void theLostRangeIsNamedByItsPaths() throws IOException {
        rig.disk.flip(rig.files(".table").get(0), 330, 1);

        assertThat(rig.problems())
                .singleElement()
                .asString()
                .containsPattern("from /t/100000\\d+ \\(at depth 2\\) up to /t/100000\\d+ ");
    }

    @Test
    void aNodeThatADamagedBlockNeverHadIsAbsentAlsoAfterManyReadsThatFoundTheirs() throws IOException {
        rig.disk.flip(rig.files(".table").get(0), 330, 1);
        Fqn lost = IntStream.range(0, NODES)
                .mapToObj(Rig::node)
                .filter(path -> catchThrowable(() -> rig.storage.read(path)) != null)
                .findFirst()
                .orElseThrow();
        for (int i = 0; i < 100; i++) {
            assertThat(rig.storage.read(Rig.node(2))).isNotNull();
        }

        assertThatThrownBy(() -> rig.storage.read(lost)).hasMessageContaining("is damaged");
        assertThat(rig.storage.read(lost.parent().child(lost.name() + "x"))).isNull();
    }

    @Test
    void mergesLeaveADamagedRunAloneAndKeepTheNewerOnesFew() throws IOException {
        String table = rig.files(".table").get(0);
        rig.disk.flip(table, 330, 1);
        assertThatThrownBy(() -> rig.storage.compact(Progress.NONE))
                .hasMessageContaining(table + " is damaged")
                .hasMessageContaining("store:salvage");

        for (int i = 0; i < 40; i++) {
            rig.putAll(100 + 10 * i, 110 + 10 * i, n -> Rig.noise(n, 30));
            rig.settle();
        }

        assertThat(rig.figure("disk.runs")).isLessThan(10);
        assertThat(rig.figure("disk.damaged")).isOne();
        rig.disk.flip(table, 330, 1);
        rig.assertMatchesModel();
    }

    @Test
    void aMissingOrShortTableIsRefusedAndTheRestIsSalvaged() throws IOException {
        rig.storage.close();
        String table = rig.files(".table").get(0);
        rig.disk.put(table, Arrays.copyOf(rig.disk.bytesOf(table), 100));
        assertThatThrownBy(rig::open).hasMessageContaining(table + " has 100 bytes");
        rig.disk.delete(table);
        assertThatThrownBy(rig::open).hasMessageContaining(table + " is missing");
        assertThat(rig.disk.openFiles()).isZero();

        List<String> lost = new ArrayList<>();
        assertThat(salvage(lost)).hasSizeGreaterThan(NODES / 4).isSubsetOf(Rig.describe(rig.model.values()));
        assertThat(lost).singleElement().asString().contains(table);
    }

    @Test
    void aTableOfAnotherStoreWithTheSameNameAndSizeIsDamage() throws IOException {
        DamagedTablesTest twin = new DamagedTablesTest();
        twin.fill();
        String table = rig.files(".table").get(0);
        rig.disk.put(table, twin.rig.disk.bytesOf(table));
        rig.reopen();

        assertThatThrownBy(rig::contents).hasMessageContaining(table + " is damaged");
    }

    @Test
    void aLostManifestIsRefusedAndTheTablesAndTheLogAreSalvagedWithoutIt() throws IOException {
        rig.put(Rig.node(1), null);
        rig.put(Rig.node(3), new byte[3]);
        rig.kill();
        rig.disk.delete("manifest");
        assertThatThrownBy(rig::open).hasMessageContaining("manifest is missing");
        rig.disk.delete("format");
        assertThatThrownBy(rig::open).hasMessageContaining("manifest is missing");

        List<String> lost = new ArrayList<>();
        assertThat(salvage(lost)).isEqualTo(Rig.describe(rig.model.values()));
        assertThat(lost).singleElement().asString().contains("nodes that were removed may be back");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 4096})
    void aBadSectorInOneCopyOfTheManifestLosesNothing(int offset) throws IOException {
        rig.storage.close();
        rig.disk.badSectors.put("manifest", List.of(offset));

        rig.open().assertMatchesModel();

        assertThat(rig.problems()).singleElement().asString().contains("one of its two copies");
    }

    @Test
    void badSectorsInBothCopiesOfTheManifestAreReportedAsWhatTheyAre() {
        rig.storage.close();
        rig.disk.badSectors.put("manifest", List.of(0, 4096));

        assertThatThrownBy(rig::open).hasMessage("Input/output error");
    }

    @Test
    void aBadSectorWithTheLastFilterAndTheFirstDirectoryOfATableLosesNoNode() throws IOException {
        Rig store = new Rig(DiskLimits.standard()).open();
        store.putAll(0, 3000, i -> Rig.noise(i, 100));
        store.storage.close();
        String table = store.files(".table").get(0);
        int beforePadding = (int) store.disk.size(table) - 4096;
        store.disk.badSectors.put(
                table,
                IntStream.range(beforePadding - 1000, beforePadding).boxed().toList());
        store.open();

        store.model.forEach((path, node) ->
                assertThat(Rig.describe(store.storage.read(path))).isEqualTo(Rig.describe(node)));
        store.assertMatchesModel();
    }

    @Test
    void aBadSectorAmongTheNodesIsListedAndLeftAloneByMerges() throws IOException {
        String table = rig.files(".table").get(0);
        rig.disk.badSectors.put(table, List.of(330));

        assertThat(rig.problems()).singleElement().asString().contains(table, "Input/output error", "from /t/");
        for (int i = 0; i < 40; i++) {
            rig.putAll(100 + 10 * i, 110 + 10 * i, n -> Rig.noise(n, 30));
            rig.settle();
        }

        assertThat(rig.figure("disk.runs")).isLessThan(10);
        assertThat(rig.figure("disk.damaged")).isOne();
    }

    @Test
    void aDiskThatReadsNothingForAWhileIsNotDamage() throws IOException {
        rig.failAt("read");
        assertThatThrownBy(rig::contents).hasMessageContaining("cannot read").hasMessageNotContaining("damaged");
        rig.failAt();

        rig.assertMatchesModel();
        assertThat(rig.figure("disk.damaged")).isZero();
    }

    @Test
    void aSalvageGoesOnAfterADamagedCommitOfTheLogAndNamesIt() throws IOException {
        rig.put(Rig.node(100), new byte[50]);
        long damaged = rig.storage.lastCommit();
        rig.put(Rig.node(101), new byte[50]);
        rig.kill();
        rig.disk.flip(rig.files(".redo").get(0), 4096 + 40, 1);

        List<String> lost = new ArrayList<>();
        rig.model.remove(Rig.node(100));
        assertThat(salvage(lost)).isEqualTo(Rig.describe(rig.model.values()));
        assertThat(lost).singleElement().asString().contains("commit " + damaged + " had been synced");
    }

    private interface Trial {
        void run(String file, int offset) throws IOException;
    }

    private void forEachFlippedByte(Trial trial) throws IOException {
        for (String file : rig.files(".table")) {
            flipBytes(file, Soak.size(5, 1), trial);
        }
        flipBytes("manifest", Soak.size(97, 1), trial);
    }

    private void flipBytes(String file, int stride, Trial trial) throws IOException {
        for (int offset = 0; offset < rig.disk.size(file); offset += stride) {
            rig.disk.flip(file, offset, 1 << (offset % 8));
            try {
                trial.run(file, offset);
            } catch (AssertionError failure) {
                throw new AssertionError(file + " at " + offset, failure);
            }
            rig.disk.flip(file, offset, 1 << (offset % 8));
        }
    }

    /** Says whether the read answered. If it did not, it must have named the file. */
    private static boolean answersOrNames(String file, Runnable read) {
        try {
            read.run();
            return true;
        } catch (StorageException failure) {
            assertThat(failure).hasMessageContaining(file + " is damaged");
            return false;
        }
    }

    private List<String> salvage(List<String> lost) throws IOException {
        List<StoredNode> sound = new ArrayList<>();
        Salvage.scan(new GuardedFolder(rig.disk, GuardedFolder.Guard.READ_ONLY), sound::add, lost::add, Progress.NONE);
        return Rig.describe(sound);
    }
}
