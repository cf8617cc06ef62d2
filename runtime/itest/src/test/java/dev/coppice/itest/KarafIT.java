package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.io.IOException;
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

        Launch.Running shell = karaf.start();
        Background.until(() -> answer(shell, "store:count /").contains("=0="));
        assertThat(answer(shell, "store:import a.csv /t --key id; store:get /t/007 id"))
                .contains("=007=");
        assertThat(answer(shell, "meta:create index i --on /t --attribute n; query:select /t --where 'n > 1' --count"))
                .contains("=1=");
        assertThat(answer(shell, "coppice:config lock.strategy")).contains("=per-node=");
        Files.writeString(home.resolve("etc/dev.coppice.lock.cfg"), "strategy = striped\n");
        Background.until(() -> answer(shell, "coppice:config lock.strategy").contains("=striped="));
    }

    /** Returns what the console prints for some commands, each line between equals signs. */
    private static String answer(Launch.Running shell, String commands) throws IOException {
        StringBuilder lines = new StringBuilder("=");
        for (String line = shell.ask(commands + "\necho \"the\" \"end\"");
                !line.endsWith("the end");
                line = shell.out().readLine()) {
            lines.append(line.replaceAll("\u001b\\[[0-9;?]*[a-zA-Z]|karaf@root\\(\\)> ", "")
                            .strip())
                    .append('=');
        }
        return lines.toString();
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
