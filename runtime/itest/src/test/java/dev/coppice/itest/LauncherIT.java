package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class LauncherIT {
    @TempDir
    Path folder;

    @RegisterExtension
    final Launch coppice = new Launch(() -> folder);

    @Test
    void theTourRunsTwiceOverOneFolder() throws Exception {
        String tour = Checkout.ROOT.resolve("examples/tour.gosh").toString();
        List<String> first = coppice.run(tour).lines();
        assertThat(first).contains("Corylus avellana", "That was the tour. Run ./coppice for a prompt.");
        assertThat(coppice.run(tour).lines()).hasSameSizeAs(first).contains("Corylus avellana");
    }

    @Test
    void aLaterRunFindsWhatWasImportedFromARelativeName() throws Exception {
        Files.writeString(folder.resolve("régions.json"), """
                {"list": [{"code": "NA-KA", "name": "//Karas"}, {"code": "FR-IDF", "name": "Île-de-France"}]}""");
        Files.writeString(
                folder.resolve("load.gosh"), "store:import régions.json /r --at /list --key code; store:count /r");
        assertThat(coppice.run("load.gosh").lines()).containsExactly("2");
        assertThat(coppice.commands("store:get /r/NA-KA name; store:get /r/FR-IDF name")
                        .lines())
                .containsExactly("//Karas", "Île-de-France");
    }

    @Test
    void aScriptStopsAtItsFirstErrorAndNamesTheLine() throws Exception {
        Files.writeString(folder.resolve("s.gosh"), "store:put /a v='1\n2'\n# comment\nstore:get /b\nstore:put /c\n");
        coppice.run("s.gosh").assertFails(1, "s.gosh:4", "there is no node /b");
        assertThat(coppice.commands("store:ls / --json").lines())
                .containsExactly("[{\"name\":\"a\",\"attributes\":{\"v\":\"1\\n2\"}}]");
    }

    @Test
    void aTransactionLeftOpenIsRolledBackWithAWarning() throws Exception {
        Launch.Result result = coppice.commands("tx:begin; store:put /a v=1");
        assertThat(result.status()).isZero();
        assertThat(result.err()).contains("warning", "rolled back");
        assertThat(coppice.commands("store:count /").lines()).containsExactly("0");
    }

    @Test
    void wrongUsageIsStatusTwo() throws Exception {
        coppice.run("--bogus").assertFails(2, "--bogus", "usage");
        coppice.run("missing.gosh").assertFails(2, "missing.gosh");
        coppice.run("--set", "store.colour=red", "-c", "").assertFails(2, "store.colour", "store.durability");
        coppice.run("--set", "store.durability=never", "-c", "").assertFails(2, "sync, write");
        assertThat(folder.resolve("coppice-data")).doesNotExist();
        coppice.run("--set", "store.storage=tape", "-c", "").assertFails(2, "tape", "disk, memory");
        coppice.run("--set", "lock.strategy=magic", "-c", "").assertFails(2, "magic", "striped, per-node");
    }

    @Test
    void aFolderInUseAndANewerFormatAreRefused() throws Exception {
        Launch.Running first = coppice.start();
        assertThat(first.ask("store:put /a v=kept; store:get /a v")).isEqualTo("kept");
        coppice.commands("store:count /").assertFails(1, "in use");
        first.process().destroyForcibly().waitFor();

        Path format = folder.resolve("coppice-data/store/format");
        String current = Files.readString(format);
        Files.writeString(format, current.replace("1", "2"));
        coppice.commands("store:count /").assertFails(1, "format 2");
        Files.writeString(format, current);
        assertThat(coppice.commands("store:get /a v").lines()).containsExactly("kept");
    }

    @Test
    void configIsKeptAndSetIsNot() throws Exception {
        assertThat(coppice.run(
                                "--set",
                                "lock.timeout=3s",
                                "-c",
                                "coppice:config lock.strategy per-node; coppice:config lock.timeout")
                        .lines())
                .containsExactly("3s");
        assertThat(coppice.commands("coppice:config lock.strategy; coppice:config lock.timeout")
                        .lines())
                .containsExactly("per-node", "10s");
        coppice.commands("coppice:config lock.strategy magic").assertFails(1, "striped, per-node");
        assertThat(folder.resolve("coppice-data/conf/dev.coppice.lock.cfg"))
                .content()
                .contains("strategy = per-node")
                .doesNotContain("magic");
    }

    @Test
    void editingAFileTakesEffectWhileItRuns() throws Exception {
        Launch.Running shell = coppice.start("--set", "lock.timeout=3s");
        assertThat(shell.ask("coppice:config lock.strategy")).isEqualTo("striped");
        Path file = folder.resolve("coppice-data/conf/dev.coppice.lock.cfg");

        Files.writeString(file, "strategy = per-node\n");
        Background.until(() -> shell.ask("coppice:config lock.strategy").equals("per-node"));
        assertThat(shell.ask("coppice:config lock.timeout")).isEqualTo("3s");

        Files.writeString(file, "strategy = magic\n");
        assertThat(shell.err().readLine()).contains("magic", "striped, per-node");
        assertThat(shell.ask("coppice:config lock.strategy")).isEqualTo("per-node");

        Files.delete(file);
        Background.until(() -> shell.ask("coppice:config lock.strategy").equals("striped"));
    }
}
