package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Runs the launcher script as a user would, in a folder of the test's. */
final class Launch implements AfterEachCallback {
    record Result(int status, String out, String err) {
        /** The lines of the results of a run that must have succeeded. */
        List<String> lines() {
            assertThat(status).as(err).isZero();
            return out.lines().toList();
        }

        void assertFails(int expectedStatus, String... words) {
            assertThat(status).as(err).isEqualTo(expectedStatus);
            assertThat(err).hasLineCount(1).contains(words).doesNotContain("Exception");
        }
    }

    /** A launcher that reads commands from a pipe. */
    record Running(Process process, BufferedReader out, BufferedReader err) {
        /** Sends commands that print one line, and returns that. */
        String ask(String commands) throws IOException {
            process.getOutputStream().write((commands + "\n").getBytes(UTF_8));
            process.getOutputStream().flush();
            return out.readLine();
        }
    }

    private final Supplier<Path> folder;
    private final List<Process> processes = new ArrayList<>();

    /** What is run, before the arguments. */
    List<String> program = List.of(Checkout.ROOT.resolve("coppice").toString());

    final Map<String, String> environment = new HashMap<>(Map.of("COPPICE_HOME", Checkout.HOME.toString()));

    Launch(Supplier<Path> folder) {
        this.folder = folder;
    }

    Result commands(String commands) throws Exception {
        return run("-c", commands);
    }

    Result run(String... arguments) throws Exception {
        Running running = start(arguments);
        running.process.getOutputStream().close();
        Background<String> err = Background.call(
                () -> new String(running.process.getErrorStream().readAllBytes(), UTF_8));
        String out = new String(running.process.getInputStream().readAllBytes(), UTF_8);
        return new Result(running.process.waitFor(), out, err.join());
    }

    Running start(String... arguments) throws IOException {
        List<String> command = new ArrayList<>(program);
        command.addAll(List.of(arguments));
        ProcessBuilder builder =
                new ProcessBuilder(command).directory(folder.get().toFile());

        builder.environment().put("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx256m -Djava.io.tmpdir=" + folder.get());
        builder.environment().keySet().removeIf(name -> name.matches("LANG|LC_.*|COPPICE_DEBUG|JAVA_TOOL_OPTIONS"));
        builder.environment().putAll(environment);
        Process process = builder.start();
        processes.add(process);
        return new Running(process, process.inputReader(UTF_8), process.errorReader(UTF_8));
    }

    @Override
    public void afterEach(ExtensionContext test) throws InterruptedException {
        for (Process process : processes) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly().waitFor();
        }
    }
}
