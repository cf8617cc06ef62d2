package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.io.IOException;
import java.io.StringWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** A real Karaf on a terminal. It has no remote repositories, SSH or shutdown port, and JMX and HTTP listen on loopback. */
final class Karaf {
    static final String LOOPBACK = "127.0.0.1";

    final int httpPort;
    final int jmxPort;

    private final Path home;
    private final Launch launch;

    /** All that Karaf has shown on its terminal. */
    private final StringWriter screen = new StringWriter();

    private Launch.Running running;
    private int commands;

    /** Unpacks Karaf, with Coppice's features among those that it boots with. Their rights leave out {@code store:tree}, as if it were new. */
    Karaf(Path home) throws Exception {
        this.home = home;
        this.launch = new Launch(() -> home);
        Path archive = Checkout.ROOT.resolve("runtime/itest/target/dependency/apache-karaf.tar.gz");
        assertThat(new ProcessBuilder("tar", "-xzf", archive.toString(), "--strip-components=1", "-C", home.toString())
                        .start()
                        .waitFor())
                .isZero();
        String shipped = Files.readString(Checkout.ROOT.resolve("runtime/karaf/target/classes/features.xml"));
        Path features = Files.writeString(home.resolve("features.xml"), shipped.replace("tree = viewer, admin", ""));
        provide(shipped);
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
                "featuresBoot = framework, log, feature, shell, jaas, system, bundle, management, coppice-store, coppice-shell, coppice-cluster, coppice-monitor");
        InetAddress loopback = InetAddress.getAllByName(LOOPBACK)[0];
        try (ServerSocket http = new ServerSocket(0, 1, loopback);
                ServerSocket registry = new ServerSocket(0, 1, loopback);
                ServerSocket server = new ServerSocket(0, 1, loopback)) {
            httpPort = http.getLocalPort();
            jmxPort = registry.getLocalPort();
            append(
                    "org.apache.karaf.management.cfg",
                    "rmiRegistryHost = " + LOOPBACK,
                    "rmiRegistryPort = " + jmxPort,
                    "rmiServerHost = " + LOOPBACK,
                    "rmiServerPort = " + server.getLocalPort());
        }
        append(
                "custom.properties",
                "karaf.shutdown.port = -1",
                "karaf.delay.console = true",
                "org.apache.felix.http.host = " + LOOPBACK,
                "org.osgi.service.http.port = " + httpPort);
        append("system.properties", "java.rmi.server.hostname = " + LOOPBACK);
        launch.environment.putAll(
                Map.of("JAVA_HOME", System.getProperty("java.home"), "TERM", "xterm", "SHELL", "/bin/sh"));
    }

    /** Starts it, and returns once the default store answers. */
    void start(String arguments) throws IOException {
        launch.program =
                List.of("script", "-qefc", "stty cols 200 rows 50; exec sh bin/karaf " + arguments, "/dev/null");
        screen.getBuffer().setLength(0);
        Launch.Running started = launch.start();
        running = started;
        Background.call(() -> started.out().transferTo(screen));
        Background.call(() -> started.err().transferTo(screen));
        Background.until(() -> screen().contains("@root") || !started.process().isAlive());
        Background.until(() -> !answer("store:count /").isEmpty());
    }

    /** Types a line that ends with a shutdown, and waits for the process to end. */
    void shutDownAfter(String line) throws IOException, InterruptedException {
        type(line + "; system:shutdown -f");
        running.process().waitFor();
    }

    /**
     * Returns what a command prints. That goes to a file, because on the terminal Karaf's prompt and the echo of the input
     * can land in the middle of it. A second file shows that the command has ended, even if it failed.
     */
    String answer(String command) throws IOException {
        Path output = home.resolve("output-" + ++commands);
        Path ended = home.resolve("ended-" + commands);
        type(command + " > '" + output + "'\necho > '" + ended + "'");
        Background.until(() -> Files.exists(ended) || !running.process().isAlive());
        assertThat(ended).as("%s", screen()).exists();
        return Files.exists(output) ? Files.readString(output).strip() : "";
    }

    void assertAnswer(String command, String expected) throws IOException {
        assertThat(answer(command)).as("%s", screen()).isEqualTo(expected);
    }

    /** The text on the terminal, without its escape sequences. */
    String screen() {
        return screen.toString().replaceAll("\u001b\\[[0-9;?]*[a-zA-Z]", "");
    }

    void append(String file, String... lines) throws IOException {
        Files.writeString(
                home.resolve("etc").resolve(file),
                "\n" + String.join("\n", lines) + "\n",
                StandardOpenOption.CREATE,
                StandardOpenOption.APPEND);
    }

    /** Ends the process, and leaves what it showed in the test's output, to explain a wait that timed out. */
    void kill() throws InterruptedException {
        System.out.println(screen());
        launch.afterEach(null);
    }

    private void type(String lines) throws IOException {
        Writer input = running.process().outputWriter(UTF_8);
        input.write(lines + "\n");
        input.flush();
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
            Path source = bundle.group(2).equals("coppice-console")
                    ? Checkout.consoleJar("coppice-console")
                    : Checkout.jar(bundle.group(2));
            Files.copy(source, Files.createDirectories(place).resolve(name), StandardCopyOption.REPLACE_EXISTING);
        }
    }
}
