package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Upgrading, compacting, reading and salvaging through the launcher. Each test starts from a crashed store of release 0.1. */
class OperationsIT {
    private static final String BY_INDEX = "query:select /people --where 'age == 59'";

    @TempDir
    Path folder;

    @RegisterExtension
    final Launch coppice = new Launch(() -> folder);

    private Path store;

    @BeforeEach
    void unpackTheOldStore() throws IOException {
        store = Files.createDirectories(folder.resolve("coppice-data/store"));
        Path fixture = Checkout.ROOT.resolve("runtime/embed/src/test/resources/release-0.1-crashed.zip");
        try (ZipInputStream zip = new ZipInputStream(Files.newInputStream(fixture))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                Files.copy(zip, store.resolve(entry.getName()));
            }
        }
    }

    @Test
    void theUpgradeShowsProgressWorksWithANoexecTemporaryFolderAndLeavesItEmpty() throws Exception {
        Files.createDirectory(folder.resolve("temporary"));
        runAfterMounting("mount -t tmpfs -o noexec none temporary", "ls -A temporary");
        coppice.environment.put("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Djava.io.tmpdir=" + folder.resolve("temporary"));
        Launch.Result result = coppice.commands("query:call tally");
        assertThat(result.lines()).containsExactly("116");
        assertThat(result.err()).contains("upgrading", "to format 2", "upgraded 649 nodes");
        assertThat(store).isDirectoryNotContaining("glob:**/{nodes.db*,*.log}");
    }

    @Test
    void theUpgradeOnAFullDiskSaysSoAndChangesNothing() throws Exception {
        Files.createDirectory(folder.resolve("small"));
        runAfterMounting(
                "mount -t tmpfs -o size=9500k none small && cp -r coppice-data/store small",
                "diff -r coppice-data/store small/store");
        Launch.Result result = coppice.run("--data", "small", "-c", "store:count /");
        assertThat(result.status()).isOne();
        assertThat(result.err()).contains("the disk is full", "the store is unchanged");
        assertThat(result.out()).as("the differences").isEmpty();
    }

    @Test
    void aStoreOnAReadOnlyMountAnswersByItsIndexesAndRefusesWrites() throws Exception {
        assertThat(coppice.commands("store:check").lines())
                .singleElement()
                .asString()
                .startsWith("ok");
        Launch.Running killed = coppice.start();
        assertThat(killed.ask("store:put /people/last age:=59; echo done")).isEqualTo("done");
        killed.process().destroyForcibly().waitFor();

        runAfterMounting("mount --bind coppice-data coppice-data && mount -o remount,bind,ro coppice-data", "true");
        Launch.Result result = coppice.run(
                "--set",
                "store.readOnly=true",
                "-c",
                BY_INDEX + " --explain; " + BY_INDEX + " --count; store:check; store:backup b; store:put /a b=c");
        assertThat(result.out().lines())
                .satisfiesExactly(
                        plan -> assertThat(plan).contains("by_age"),
                        count -> assertThat(count).isEqualTo("3"),
                        check -> assertThat(check).startsWith("ok"));
        assertThat(result.err().lines())
                .satisfiesExactly(
                        backup -> assertThat(backup).startsWith("backed up"),
                        write -> assertThat(write).contains("store:put", "read-only"));
    }

    @Test
    void aReadOnlyRunChangesNoFileAndDoesNotUpgrade() throws Exception {
        Map<Path, String> before = files();
        coppice.run("--set", "store.readOnly=true", "-c", "store:count /").assertFails(1, "format 1", "store.readOnly");
        assertThat(files()).isEqualTo(before);

        coppice.commands("store:check").lines();
        before = files();
        coppice.run("--set", "store.readOnly=true", "-c", "store:count /; store:compact")
                .assertFails(1, "read-only");
        assertThat(files()).isEqualTo(before);
    }

    @Test
    void compactingLeavesNoDeadBytesAndNoBacklog() throws Exception {
        Launch.Result result = coppice.commands("store:check; store:rm /large; store:compact; coppice:status --json");
        assertThat(result.lines().get(1))
                .contains("\"store.disk.dead.bytes\":0,", "\"store.merge.backlog.bytes\":0,")
                .containsPattern("\"store.disk.live.bytes\":[1-9]");
        assertThat(result.err()).contains("compacted from");
    }

    @Test
    void theLaunchersOwnStoreIsSalvagedWhenItWillNotOpen() throws Exception {
        Path log = store.resolve("0000000000000000227.log");
        byte[] bytes = Files.readAllBytes(log);
        bytes[4096 + 30] ^= 1;
        Files.write(log, bytes);
        coppice.commands("store:count /").assertFails(1, "is damaged at offset 4096", "store:salvage");

        Launch.Result result = coppice.commands("store:salvage coppice-data/store saved");
        assertThat(result.lines())
                .singleElement()
                .asString()
                .startsWith("lost: ")
                .contains("commit 227 is missing");
        assertThat(result.err()).contains("1 part is lost");
        assertThat(coppice.run("--data", "new", "-c", "store:restore saved; " + BY_INDEX + " --count; store:check")
                        .lines())
                .satisfiesExactly(
                        count -> assertThat(count).isEqualTo("2"),
                        check -> assertThat(check).startsWith("ok"));
    }

    /** Has the launcher run with mounts that only it sees, followed by a command. Skips the test where that is not allowed. */
    private void runAfterMounting(String mounts, String afterwards) throws Exception {
        List<String> inNamespace = List.of("unshare", "--map-root-user", "--mount", "sh", "-c");
        Process trial = new ProcessBuilder("sh", "-c", String.join(" ", inNamespace) + " '" + mounts + "'")
                .directory(folder.toFile())
                .start();
        assumeTrue(trial.waitFor() == 0, "this system does not allow private mounts");
        String script = mounts + " && \"$0\" \"$@\"; status=$?; " + afterwards + "; exit $status";
        coppice.program = Stream.of(inNamespace, List.of(script), coppice.program)
                .flatMap(List::stream)
                .toList();
    }

    /** The time and a hash of each file in the data folder. */
    private Map<Path, String> files() throws IOException {
        Map<Path, String> files = new TreeMap<>();
        try (Stream<Path> all = Files.walk(folder.resolve("coppice-data"))) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                files.put(file, Files.getLastModifiedTime(file) + " " + Arrays.hashCode(Files.readAllBytes(file)));
            }
        }
        return files;
    }
}
