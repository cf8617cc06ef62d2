package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.io.IOException;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** A real Karaf, with its remote repositories, SSH, JMX and shutdown port turned off. */
class KarafIT {
    @TempDir
    Path home;

    @RegisterExtension
    final Launch karaf = new Launch(() -> home);

    /** All that Karaf shows on its terminal, only for the message of a failure. */
    private final StringWriter screen = new StringWriter();

    private Launch.Running shell;
    private int commands;

    @Test
    void theFeaturesInstallAndCommandsAndASwapWork() throws Exception {
        Path archive = Checkout.ROOT.resolve("runtime/itest/target/dependency/apache-karaf.tar.gz");
        assertThat(new ProcessBuilder("tar", "-xzf", archive.toString(), "--strip-components=1", "-C", home.toString())
                        .start()
                        .waitFor())
                .isZero();
        Path features = Checkout.ROOT.resolve("runtime/karaf/target/classes/features.xml");
        provide(Files.readString(features));
        append(
                "org.ops4j.pax.url.mvn.cfg",
                "org.ops4j.pax.url.mvn.repositories = file:${karaf.home}/system@id=local@snapshots",
                "org.ops4j.pax.url.mvn.localRepository = ${karaf.data}/m2",
                "org.ops4j.pax.url.mvn.useFallbackRepositories = false",
                "org.ops4j.pax.url.mvn.offline = true");
        append(
                "org.apache.karaf.features.cfg",
                "featuresRepositories = mvn:org.apache.karaf.features/standard/4.4.10/xml/features, mvn:org.apache.karaf.features/framework/4.4.10/xml/features, "
                        + features.toUri(),
                "featuresBoot = framework, log, feature, shell, jaas, system, bundle, coppice-store, coppice-shell, coppice-cluster, coppice-monitor");
        append("custom.properties", "karaf.shutdown.port = -1", "karaf.delay.console = true");
        Files.writeString(home.resolve("a.csv"), "id,n\n007,1\nb,2\n");
        karaf.program = List.of("sh", home.resolve("bin/karaf").toString());
        karaf.environment.put("JAVA_HOME", System.getProperty("java.home"));

        shell = karaf.start();
        Background.call(() -> shell.out().transferTo(screen));
        Background.call(() -> shell.err().transferTo(screen));

        Background.until(() -> answer("store:count /").equals("0"));
        answer("store:import a.csv /t --key id");
        assertThat(answer("store:get /t/007 id")).as("%s", screen).isEqualTo("007");
        answer("meta:create index i --on /t --attribute n");
        assertThat(answer("query:select /t --where 'n > 1' --explain"))
                .as("%s", screen)
                .contains("use index i");
        assertThat(answer("query:select /t --where 'n > 1' --count"))
                .as("%s", screen)
                .isEqualTo("1");

        String before = answer("coppice:config lock.strategy");
        assertThat(before).as("%s", screen).isIn("striped", "per-node");
        String other = before.equals("striped") ? "per-node" : "striped";
        Files.writeString(home.resolve("etc/dev.coppice.lock.cfg"), "strategy = " + other + "\n");
        Background.until(() -> answer("coppice:config lock.strategy").equals(other));
    }

    /**
     * Returns what a command prints. That goes to a file, because on the terminal Karaf's prompt and the echo of the input
     * can land in the middle of it. A second file shows that the command has ended, even if it failed.
     */
    private String answer(String command) throws IOException {
        Path output = home.resolve("output-" + ++commands);
        Path ended = home.resolve("ended-" + commands);
        Writer input = shell.process().outputWriter(UTF_8);
        input.write(command + " > '" + output + "'\necho > '" + ended + "'\n");
        input.flush();
        Background.until(() -> Files.exists(ended) || !shell.process().isAlive());
        assertThat(ended).as("%s", screen).exists();
        return Files.exists(output) ? Files.readString(output).strip() : "";
    }

    /** Copies each bundle that the features name to where Karaf looks first. */
    private void provide(String features) throws IOException {
        for (MatchResult bundle : Pattern.compile("mvn:([^/]+)/([^/]+)/([^<]+)<")
                .matcher(features)
                .results()
                .toList()) {
            String name = bundle.group(2) + "-" + bundle.group(3) + ".jar";
            Path place = home.resolve("system")
                    .resolve(bundle.group(1).replace('.', '/'))
                    .resolve(bundle.group(2))
                    .resolve(bundle.group(3));
            Files.copy(
                    Checkout.HOME.resolve("export/coppice").resolve(name),
                    Files.createDirectories(place).resolve(name),
                    StandardCopyOption.REPLACE_EXISTING);
        }
    }

    private void append(String file, String... lines) throws IOException {
        Files.writeString(
                home.resolve("etc").resolve(file), "\n" + String.join("\n", lines) + "\n", StandardOpenOption.APPEND);
    }
}
