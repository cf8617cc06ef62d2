package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.testing.Background;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Upgrades a store under running shells of release 0.1. */
@EnabledIfSystemProperty(
        named = ReleasedRuntimeTest.CHECKOUT,
        matches = ".+",
        disabledReason = "set -Dcoppice.released to a checkout of release 0.1 that mvn package has built")
class ReleasedRuntimeTest {
    static final String CHECKOUT = "coppice.released";

    private static final String STOPPED = "upgraded to format 2 by a newer Coppice; stop this runtime and upgrade it";

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    @TempDir
    Path folder;

    /** A shell of the release, which reads commands from a pipe and ends at its first error. */
    private final class ReleasedShell implements AutoCloseable {
        private final Path output = Files.createTempFile(folder, "shell", ".txt");
        private final Process process;
        private final PrintWriter commands;

        ReleasedShell() throws IOException {
            Path checkout = Path.of(System.getProperty(CHECKOUT));
            ProcessBuilder shell = new ProcessBuilder(
                    checkout.resolve("coppice").toString(),
                    "--data",
                    Files.createTempDirectory(folder, "data").toString(),
                    "--set",
                    "store.storage=postgres",
                    "--set",
                    "cluster.url=" + SERVER.url());
            shell.environment()
                    .put(
                            "COPPICE_HOME",
                            checkout.resolve("runtime/launcher/target/home").toString());
            process = shell.redirectErrorStream(true)
                    .redirectOutput(output.toFile())
                    .start();
            commands = new PrintWriter(process.outputWriter(UTF_8), true);
        }

        /** Says whether the command succeeded. */
        boolean run(String command) {
            String done = "done" + System.nanoTime();
            commands.println(command);
            commands.println("echo " + done);
            Background.until(() -> !process.isAlive() || output().contains(done));
            return process.isAlive();
        }

        String output() throws IOException {
            return Files.readString(output);
        }

        @Override
        public void close() {
            process.destroyForcibly().onExit().join();
        }
    }

    @Test
    void aReleasedRuntimeIsStoppedWhetherItWritesReadsFromItsCacheOrStarts() throws IOException {
        ReleasedShell writer = SERVER.closeLater(new ReleasedShell());
        ReleasedShell reader = SERVER.closeLater(new ReleasedShell());
        assertThat(writer.run("meta:create index by_age --on /people --attribute age")
                        && writer.run("store:put /people/ann age:=30"))
                .as(writer.output())
                .isTrue();
        assertThat(reader.run("store:count /")).isTrue();
        Background.until(() -> reader.run("store:ls /") && reader.output().contains("people"));
        assertThat(reader.run("store:get /people/ann")).isTrue();

        Member upgraded = SERVER.member();

        assertThat(writer.run("store:put /people/ann age:=31")).isFalse();
        assertThat(writer.output()).contains(STOPPED);
        Background.until(() -> !reader.run("store:get /people/ann"));
        assertThat(reader.output()).contains(STOPPED);
        ReleasedShell late = SERVER.closeLater(new ReleasedShell());
        assertThat(late.run("store:count /")).isFalse();
        assertThat(late.output()).contains("holds a store of format 2", "use a newer Coppice");

        assertThat(upgraded.store.get(Fqn.of("people", "ann")).getLong("age")).isEqualTo(30);
        assertThat(upgraded.startQueries().count(Query.from("/people").where("age == 30")))
                .isOne();
    }
}
