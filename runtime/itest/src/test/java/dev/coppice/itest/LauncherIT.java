package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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
    void theDistributionRunsFromAnywhereWithNoMaven() throws Exception {
        Path archive;
        try (Stream<Path> files = Files.list(Checkout.HOME.getParent())) {
            archive = files.filter(file -> file.toString().endsWith("-bin.tar.gz"))
                    .findFirst()
                    .orElseThrow();
        }
        Path home = Files.createDirectory(folder.resolve("with a space"));
        assertThat(new ProcessBuilder("tar", "-xzf", archive.toString(), "--strip-components=1", "-C", home.toString())
                        .start()
                        .waitFor())
                .isZero();
        coppice.program = List.of(home.resolve("coppice").toString());
        coppice.environment.putAll(Map.of("COPPICE_HOME", "", "JAVA_HOME", System.getProperty("java.home")));
        assertThat(coppice.run(home.resolve("examples/tour.gosh").toString()).lines())
                .contains("Corylus avellana");
    }

    @Test
    void loadSwapsEveryStrategyAndPutsThemBack() throws Exception {
        assertThat(coppice.commands(
                                "coppice:load --seconds 2 --threads 4 --swap --json; coppice:config lock.strategy; store:count /")
                        .lines())
                .satisfiesExactly(
                        figures -> assertThat(figures)
                                .matches(
                                        "\\{\"commits\":[1-9][0-9]*,\"failed\":0,\"swaps\":[1-9][0-9]*,\"balanced\":true,.*"),
                        strategy -> assertThat(strategy).isEqualTo("per-node"),
                        children -> assertThat(children).isEqualTo("0"));
    }

    @Test
    void aUsersBundleRunsFromTheDataFolder() throws Exception {
        Files.copy(
                Checkout.jar("coppice-example-devices"),
                Files.createDirectories(folder.resolve("coppice-data/bundles")).resolve("devices.jar"));
        assertThat(coppice.commands("device:register lamp 0a:1b:2c:3d:4e:5f; device:at 0a:1b:2c:3d:4e:5f")
                        .lines())
                .containsExactly("lamp");
        coppice.commands("store:put /devices/fan address=0a:1b:2c:3d:4e:5f").assertFails(1, "unique index");
        coppice.commands("device:register fan nowhere").assertFails(1, "needs an address");
    }

    @Test
    void theClusterWorksThroughSettingsAndNeverShowsItsPassword() throws Exception {
        String url;
        try (EmbeddedPostgres postgres = EmbeddedPostgres.builder()
                .setServerConfig("listen_addresses", "127.0.0.1")
                .start()) {
            url = "cluster.url=jdbc:postgresql://127.0.0.1:" + postgres.getPort()
                    + "/postgres?user=postgres&password=hunter2";
            coppice.commands("store:put /a v=1; meta:create view all --on /; store:backup backup")
                    .lines();
            Launch.Running one =
                    coppice.start("--set", url, "--set", "store.storage=postgres", "--set", "lock.strategy=postgres");
            assertThat(one.ask("store:restore backup; query:prepare p all; query:run p --count"))
                    .isEqualTo("1");
            Launch.Result other = coppice.run(
                    "--set",
                    url,
                    "--set",
                    "store.storage=postgres",
                    "--set",
                    "metadata.timeout=2s",
                    "-c",
                    "store:get /a v; coppice:config; coppice:status; meta:drop all");
            other.assertFails(1, "object in use", "statement 'p'");
            assertThat(other.out()).startsWith("1\n").contains("password=****").doesNotContain("hunter2");
        }
        Launch.Result unreachable = coppice.run("--set", url, "--set", "store.storage=postgres", "-c", "store:count /");
        unreachable.assertFails(1, "cannot use PostgreSQL at");
        assertThat(unreachable.err()).doesNotContain("hunter2");
    }

    @Test
    void aStoreWhoseServerIsDownAtTheStartOpensOnceThatIsUp() throws Exception {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Files.writeString(
                Files.createDirectories(folder.resolve("data/conf")).resolve("dev.coppice.stores-events.cfg"),
                "storage = postgres\n");
        String url = "cluster.url=jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=postgres";
        Launch.Result refused = coppice.run("--data", "data", "--set", url, "-c", "store:use events");
        assertThat(refused.status()).isOne();
        assertThat(refused.err()).contains("no store named 'events' is running; the store 'events' cannot open");
        Launch.Running shell = coppice.start("--data", "data", "--set", url);
        assertThat(shell.ask("coppice:status --json")).contains("the store 'events' cannot open");

        try (EmbeddedPostgres postgres = EmbeddedPostgres.builder()
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setPort(port)
                .start()) {
            Background.until(() -> !shell.ask("coppice:status --json").contains("the store 'events'"));

            assertThat(shell.ask("store:use events; store:put /a v=stored; store:get /a v"))
                    .isEqualTo("stored");
        }
    }

    @Test
    void aFileSizeLimitFailsWritesCleanlyAndLosesNothing() throws Exception {
        // The store keeps its files small, so it takes one large row to make the log pass the limit.
        Files.writeString(
                folder.resolve("big.csv"),
                "id,text\n"
                        + IntStream.range(0, 60_000)
                                .mapToObj(i -> i + "," + "x".repeat(i == 50_000 ? 11_000_000 : 900) + "\n")
                                .collect(Collectors.joining()));
        List<String> plain = coppice.program;
        coppice.program = List.of("bash", "-c", "ulimit -f 10000; exec \"$0\" \"$@\"", plain.get(0));
        Launch.Result full = coppice.commands("store:put /a v=kept; store:import big.csv /big1 --key id");
        assertThat(full.status()).isEqualTo(1);
        assertThat(full.err()).contains("the commit failed").doesNotContain("Exception");
        long acknowledged = Long.parseLong(full.err().replaceFirst("(?s).*the first ([0-9]+) nodes.*", "$1"));

        coppice.program = plain;
        assertThat(coppice.commands("store:get /a v; store:count /big1; store:put /b; store:check")
                        .lines())
                .satisfiesExactly(
                        value -> assertThat(value).isEqualTo("kept"),
                        count -> assertThat(Long.parseLong(count)).isEqualTo(acknowledged),
                        check -> assertThat(check).startsWith("ok"));
    }

    @Test
    void limitsAreRefusedInASmallHeap() throws Exception {
        coppice.environment.put("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx96m -Djava.io.tmpdir=" + folder);
        Files.writeString(folder.resolve("deep.json"), "{\"a\":".repeat(5_000_000));
        Files.writeString(folder.resolve("rows.csv"), "v\n" + ("x".repeat(1000) + "\n").repeat(100_000));
        Files.writeString(folder.resolve("cell.csv"), "v\n\"" + "x".repeat(200_000_000));
        Files.writeString(folder.resolve("list.json"), "{\"a\":[" + "1,".repeat(50_000_000) + "1]}");
        Files.writeString(folder.resolve("text.json"), "{\"a\":\"" + "x".repeat(200_000_000) + "\"}");
        coppice.commands("store:import deep.json /t").assertFails(1, "nesting");
        coppice.commands("store:import rows.csv /t --atomic").assertFails(1, "store.transactionLimit");
        coppice.commands("store:import cell.csv /t").assertFails(1, "line 2");
        coppice.commands("store:import list.json /t").assertFails(1, "line 1");
        coppice.commands("store:import text.json /t").assertFails(1, "line 1");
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
        coppice.run("--set", "store.durabilty=write", "-c", "").assertFails(2, "did you mean store.durability?");
        coppice.run("--set", "colour=red", "-c", "").assertFails(2, "colour", "store.durability");
        coppice.run("--set", "store.durability=never", "-c", "").assertFails(2, "sync, write");
        assertThat(folder.resolve("coppice-data")).doesNotExist();
        coppice.run("--set", "store.storage=tape", "-c", "").assertFails(2, "tape", "disk, memory");
        coppice.run("--set", "lock.strategy=magic", "-c", "").assertFails(2, "magic", "per-node, striped");
    }

    @Test
    void aFolderInUseAndANewerFormatAreRefused() throws Exception {
        Launch.Running first = coppice.start();
        assertThat(first.ask("store:put /a v=kept; store:get /a v")).isEqualTo("kept");
        coppice.commands("store:count /").assertFails(1, "in use");
        first.process().destroyForcibly().waitFor();

        Path format = folder.resolve("coppice-data/store/format");
        String current = Files.readString(format);
        Files.writeString(format, current.replaceFirst("\\d+", "99"));
        coppice.commands("store:count /").assertFails(1, "format 99");
        Files.writeString(format, current);
        assertThat(coppice.commands("store:get /a v").lines()).containsExactly("kept");
    }

    @Test
    void configIsKeptAndSetIsNot() throws Exception {
        assertThat(coppice.run(
                                "--set",
                                "lock.timeout=3s",
                                "-c",
                                "coppice:config lock.strategy striped; coppice:config lock.timeout")
                        .lines())
                .containsExactly("3s");
        assertThat(coppice.commands("coppice:config lock.strategy; coppice:config lock.timeout")
                        .lines())
                .containsExactly("striped", "10s");
        coppice.commands("coppice:config lock.strategy magic").assertFails(1, "per-node, striped");
        assertThat(folder.resolve("coppice-data/conf/dev.coppice.lock.cfg"))
                .content()
                .contains("strategy = striped")
                .doesNotContain("magic");
    }

    @Test
    void editingAFileTakesEffectWhileItRuns() throws Exception {
        Launch.Running shell = coppice.start("--set", "lock.timeout=3s");
        assertThat(shell.ask("coppice:config lock.strategy")).isEqualTo("per-node");
        Path file = folder.resolve("coppice-data/conf/dev.coppice.lock.cfg");

        Files.writeString(file, "strategy = striped\n");
        Background.until(() -> shell.ask("coppice:config lock.strategy").equals("striped"));
        assertThat(shell.ask("coppice:config lock.timeout")).isEqualTo("3s");

        Files.writeString(file, "strategy = magic\n");
        assertThat(shell.err().readLine()).contains("magic", "per-node, striped");
        assertThat(shell.ask("coppice:config lock.strategy")).isEqualTo("striped");

        Files.delete(file);
        Background.until(() -> shell.ask("coppice:config lock.strategy").equals("per-node"));
    }
}
