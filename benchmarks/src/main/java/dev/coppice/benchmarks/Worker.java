package dev.coppice.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.benchmarks.report.Sample;
import dev.coppice.benchmarks.workloads.Dataset;
import dev.coppice.benchmarks.workloads.Kernel;
import dev.coppice.benchmarks.workloads.Scratch;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The JVM of one engine, which runs {@link WorkerMain}. It is suspended between its turns, so that the merges and
 * checkpoints that one turn leaves behind slow the engine's own next turn, and never a rival's.
 */
final class Worker {
    /** The round before the first. */
    static final int WARM_UP = -1;

    /** Sets an answer apart from whatever an engine or the JVM prints. */
    static final String ANSWER = "sample ";

    private final String variant;
    private final Path folder = Scratch.create();
    private final Process process;
    private final Writer requests;
    private final BufferedReader answers;

    /** Starts the JVM, which gets the runner's own arguments. */
    Worker(String variant, Dataset dataset, List<String> jvmOptions, List<String> arguments) throws IOException {
        this.variant = variant;
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xms" + dataset.heapMegabytes() + "m",
                "-Xmx" + dataset.heapMegabytes() + "m",
                "-XX:+AlwaysPreTouch",
                "-XX:+ExitOnOutOfMemoryError",
                "--add-opens=java.base/java.nio=ALL-UNNAMED",
                "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
                "-Dlmdbjava.disable.checks=true",
                "-Djava.util.logging.config.file=",
                "-Djava.io.tmpdir=" + folder));
        command.addAll(jvmOptions);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), WorkerMain.class.getName(), variant));
        command.add(Files.createDirectory(folder.resolve("data")).toString());
        command.addAll(arguments);
        process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        requests = process.outputWriter(UTF_8);
        answers = process.inputReader(UTF_8);
        // A suspended process would never notice that the runner has gone.
        Runtime.getRuntime().addShutdownHook(new Thread(this::discard));
        nextAnswer();
        suspend();
    }

    Sample run(Workload workload, int round) throws IOException {
        signal("CONT");
        requests.write(workload.name() + " " + round + "\n");
        requests.flush();
        Sample sample = Sample.parse(nextAnswer());
        suspend();
        return sample;
    }

    /** Has the engine check its data and close, and throws if that fails. */
    void finish() throws IOException {
        if (process.isAlive()) {
            signal("CONT");
            requests.close();
            nextAnswer();
        }
        discard();
    }

    private String nextAnswer() throws IOException {
        for (String line = answers.readLine(); line != null; line = answers.readLine()) {
            if (line.startsWith(ANSWER)) {
                return line.substring(ANSWER.length());
            }
            System.err.println(variant + ": " + line);
        }
        throw new IOException("the JVM of " + variant + " failed");
    }

    /** The sync keeps the kernel from writing this engine's pages in another's turn. */
    private void suspend() throws IOException {
        signal("STOP");
        Kernel.run("sync");
    }

    private void signal(String name) throws IOException {
        Kernel.run("sh", "-c", "kill -" + name + " " + process.pid());
    }

    private void discard() {
        process.destroyForcibly().onExit().join();
        try {
            if (Files.exists(folder)) {
                Scratch.delete(folder);
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
