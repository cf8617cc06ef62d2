package dev.coppice.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.PrintWriter;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** A shell of release 0.1, which reads commands from a pipe and ends at its first error. */
public final class ReleasedShell implements AutoCloseable {
    private static final String CHECKOUT = "coppice.released";

    /** Marks tests that need one. */
    @Retention(RetentionPolicy.RUNTIME)
    @EnabledIfSystemProperty(
            named = CHECKOUT,
            matches = ".+",
            disabledReason = "set -Dcoppice.released to a checkout of release 0.1 that mvn package has built")
    public @interface Required {}

    private final Path output;
    private final Process process;
    private final PrintWriter commands;

    /** Takes a folder for its output, its data folder, and settings as for {@code --set}. */
    public ReleasedShell(Path scratch, Path data, String... settings) throws IOException {
        Path checkout = Path.of(System.getProperty(CHECKOUT));
        ProcessBuilder shell = new ProcessBuilder(checkout.resolve("coppice").toString(), "--data", data.toString());
        for (String setting : settings) {
            shell.command().addAll(List.of("--set", setting));
        }
        shell.environment()
                .put(
                        "COPPICE_HOME",
                        checkout.resolve("runtime/launcher/target/home").toString());
        output = Files.createTempFile(scratch, "shell", ".txt");
        process =
                shell.redirectErrorStream(true).redirectOutput(output.toFile()).start();
        commands = new PrintWriter(process.outputWriter(UTF_8), true);
    }

    /** Says whether the command succeeded. */
    public boolean run(String command) {
        String done = "done" + System.nanoTime();
        commands.println(command);
        commands.println("echo " + done);
        Background.until(() -> !process.isAlive() || output().contains(done));
        return process.isAlive();
    }

    public String output() throws IOException {
        return Files.readString(output);
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
