package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.disk.internal.folder.FormatFile;
import dev.coppice.disk.internal.format1.OldStore;
import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.DiskFullException;
import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.storage.Compression;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Progress;
import dev.coppice.testing.Soak;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The upgrade from format 1, on the simulated disk. */
class MigrationTest {
    private static final DiskLimits LIMITS = Limits.tiny(4000, Limits.NEVER);

    private final Logger progress = Logger.getLogger("dev.coppice.progress");
    private final List<String> reports = new ArrayList<>();
    private final Random random = new Random(1);
    private final Set<Integer> formatsAfterCuts = new HashSet<>();
    private int cuts;

    @TempDir
    Path scratch;

    private OldStore old;

    @BeforeEach
    void makeTheOldStore() throws Exception {
        old = OldStore.make(scratch, 90, 300, 0);
        progress.setFilter(line -> !reports.add(line.getMessage()));
    }

    @AfterEach
    void stopListening() {
        progress.setFilter(null);
    }

    @Test
    void aPowerCutAtAnyStepAndAgainInTheNextAttemptLeavesAWholeStore() throws IOException {
        while (cuts < Soak.size(1000, 20_000)) {
            SimulatedDisk disk = old.onNewDisk();
            cutAtEachStep(disk, true);
            migrate(disk);
            reports.clear();
        }
        assertThat(formatsAfterCuts).containsExactlyInAnyOrder(1, 2);
        System.out.println(cuts + " power cuts in migrations");
    }

    @Test
    void aPowerCutBetweenTwoTablesLeavesAWholeStore() throws Exception {
        old = OldStore.make(scratch, 30, 80_000, 0);
        SimulatedDisk disk = old.onNewDisk();
        cutAtEachStep(disk, false);
        migrate(disk);
        assertThat(disk.list()).filteredOn(name -> name.endsWith(".table")).hasSizeGreaterThan(1);
    }

    @Test
    void aKillAtAnyStepAndAPowerCutInTheNextAttemptLeaveAWholeStore() throws IOException {
        int steps = stepsOfAMigration();
        // Each step many times over, since which unsynced names survive a cut is a matter of chance.
        for (int attempt = 0; attempt < 20 * steps; attempt++) {
            SimulatedDisk disk = old.onNewDisk();
            failFrom(disk, attempt % steps, Integer.MAX_VALUE);
            assertThatThrownBy(() -> migrate(disk)).isInstanceOf(IOException.class);
            cutAtEachStep(disk, false);
            migrate(disk);
            disk.fault = SimulatedDisk.NO_FAULT;
            assertOpensWhole(disk);
        }
    }

    @Test
    void aFailureOfAnyOneStepLeavesTheOldFolderAsItWasOrTheNewOneWhole() throws IOException {
        for (int step = 0; step < stepsOfAMigration(); step++) {
            SimulatedDisk disk = old.onNewDisk();
            failFrom(disk, step, step + 1);
            assertThatThrownBy(() -> migrate(disk)).hasMessageContaining("simulated");
            if (FormatFile.read(disk) == 1) {
                assertUnchanged(disk);
            }
            assertOpensWhole(disk);
        }
    }

    @Test
    void theOldFilesStayIfANewOneDoesNotReadBack() {
        SimulatedDisk disk = old.onNewDisk();
        disk.fault = (operation, file) -> {
            if (operation.equals("sync") && file.endsWith(".table")) {
                disk.flip(file, 100, 1);
            }
        };
        assertThatThrownBy(() -> migrate(disk)).isInstanceOf(DamageException.class);
        assertUnchanged(disk);
    }

    @Test
    void withoutRoomNothingIsWrittenAndTheErrorSaysHowMuchIsNeeded() throws Exception {
        old = OldStore.make(scratch, 300, 5000, 0);
        SimulatedDisk disk = old.onNewDisk();
        disk.capacity = disk.usedBytes() + 1_400_000;
        disk.fault = (operation, file) -> assertThat(operation).isEqualTo("read");
        assertThatThrownBy(() -> migrate(disk))
                .isInstanceOf(DiskFullException.class)
                .hasMessageMatching("the disk is full .* needs 2[45]\\d\\d KB, and 1367 KB are free.*");
        assertUnchanged(disk);
    }

    @Test
    void theFreePagesOfTheOldDatabaseNeedNoRoom() throws Exception {
        old = OldStore.make(scratch, 90, 300, 5_000_000);
        SimulatedDisk disk = old.onNewDisk();
        disk.capacity = disk.usedBytes() + 1_200_000;
        assertOpensWhole(disk);
    }

    @Test
    void aQuotaThatShowsOnlyWhenItIsReachedLeavesTheFolderAsItWas() throws IOException {
        SimulatedDisk roomy = old.onNewDisk();
        migrate(roomy);
        long needed = roomy.usedBytes();
        for (long room : List.of(0L, needed / 2, needed - 30, needed - 1)) {
            SimulatedDisk disk = old.onNewDisk();
            disk.tellsCapacity = false;
            disk.capacity = disk.usedBytes() + room;
            assertThatThrownBy(() -> migrate(disk)).isInstanceOf(DiskFullException.class);
            assertUnchanged(disk);
        }
    }

    @Test
    void aDamagedStoreIsLeftAsItIsAndCanBeSalvaged() throws Exception {
        // The rest of a long value lies in pages of its own, which no later commit has copied.
        old = OldStore.make(scratch, 9, 30_000, 0);
        StoredNode victim = old.nodes().get(3);
        byte[] database = old.files().get("nodes.db");
        String end = new String(victim.attributes(), 29_990, 10, ISO_8859_1);
        database[new String(database, ISO_8859_1).indexOf(end)] ^= 1;
        SimulatedDisk disk = old.onNewDisk();
        assertThatThrownBy(() -> migrate(disk))
                .isInstanceOf(DamageException.class)
                .hasMessageContainingAll("nodes.db is damaged", "left at format 1");
        assertUnchanged(disk);

        List<StoredNode> sound = new ArrayList<>();
        List<String> lost = new ArrayList<>();
        Salvage.scan(disk, sound::add, lost::add, Progress.NONE);
        old.nodes().remove(victim);
        assertThat(Rig.describe(sound)).isEqualTo(Rig.describe(old.nodes()));
        assertThat(lost).singleElement().asString().contains("from /t/1000001", "up to /t/1000004");
    }

    @Test
    void progressIsReportedFromTheStartToTheEnd() throws Exception {
        old = OldStore.make(scratch, 36, 1 << 20, 0);
        migrate(old.onNewDisk());
        assertThat(String.join("\n", reports))
                .matches(
                        "upgrading disk/ to format 2.*\n(copied [1-9][0-9]%\n){2}verifying 36 nodes\nupgraded 36 nodes");
    }

    @Test
    void aStoreThatHasLostItsFormatFileIsMigratedAndOneThatWasNeverFinishedIsEmpty() throws IOException {
        SimulatedDisk disk = old.onNewDisk();
        disk.delete("format");
        assertOpensWhole(disk);

        SimulatedDisk unfinished = new SimulatedDisk();
        unfinished.put("nodes.db", new byte[0]);
        Rig rig = new Rig(unfinished, LIMITS).open();
        assertThat(rig.contents()).isEmpty();
        rig.storage.close();
    }

    @Test
    void oldFilesThatWereCopiedOverANewStoreDoNotReplaceIt() throws IOException {
        SimulatedDisk disk = old.onNewDisk();
        migrate(disk);
        disk.put("owner", "nobody".getBytes(ISO_8859_1));
        old.files().forEach(disk::put);
        List<String> files = disk.list();
        assertThatThrownBy(() -> migrate(disk)).hasMessageContaining("and files of format 1");
        assertThat(disk.list()).isEqualTo(files);
    }

    /** Before each change of the disk, cuts the power on a copy of it, and checks that copy. */
    private void cutAtEachStep(SimulatedDisk disk, boolean alsoInTheNextAttempt) {
        disk.fault = (operation, file) -> {
            if (operation.equals("read")) {
                return;
            }
            cuts++;
            SimulatedDisk cut = disk.afterCut(random, random.nextInt(3) / 2.0);
            int format = FormatFile.read(cut);
            formatsAfterCuts.add(format);
            if (format != FormatFile.CURRENT) {
                assertOldFilesAreWhole(cut);
            }
            if (alsoInTheNextAttempt) {
                cutAtEachStep(cut, false);
                migrate(cut);
                cut.fault = SimulatedDisk.NO_FAULT;
            }
            assertOpensWhole(cut);
        };
    }

    private int stepsOfAMigration() throws IOException {
        SimulatedDisk disk = old.onNewDisk();
        AtomicInteger steps = failFrom(disk, -1, -1);
        migrate(disk);
        assertThat(steps.get()).isGreaterThan(10);
        return steps.get();
    }

    /** Makes the changes with those numbers fail, and returns the count of changes. */
    private static AtomicInteger failFrom(SimulatedDisk disk, int first, int end) {
        AtomicInteger steps = new AtomicInteger();
        disk.fault = (operation, file) -> {
            int step = operation.equals("read") ? Integer.MIN_VALUE : steps.getAndIncrement();
            if (step >= first && step < end) {
                throw end == Integer.MAX_VALUE ? new SimulatedDisk.PowerCut() : new IOException("simulated failure");
            }
        };
        return steps;
    }

    private static void migrate(SimulatedDisk disk) throws IOException {
        DiskProvider.makeCurrent(disk, Compression.LZ4);
    }

    private void assertOpensWhole(SimulatedDisk disk) throws IOException {
        Rig rig = new Rig(disk, LIMITS).open();
        assertThat(rig.contents()).isEqualTo(Rig.describe(old.nodes()));
        assertThat(rig.storage.lastCommit()).isEqualTo(OldStore.LAST_COMMIT);
        rig.storage.close();
        assertThat(disk.list()).noneMatch(name -> name.startsWith("nodes.db") || name.endsWith(".log"));
    }

    private void assertUnchanged(SimulatedDisk disk) {
        assertThat(disk.list()).containsExactlyInAnyOrderElementsOf(old.files().keySet());
        assertOldFilesAreWhole(disk);
        assertThat(disk.openFiles()).isZero();
    }

    private void assertOldFilesAreWhole(SimulatedDisk disk) {
        old.files()
                .forEach((name, bytes) -> assertThat(disk.exists(name) && Arrays.equals(disk.bytesOf(name), bytes))
                        .as("%s is as it was", name)
                        .isTrue());
    }
}
