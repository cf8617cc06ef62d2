package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import dev.coppice.testing.History;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A runtime in a process of its own, which runs {@link WorkerMain}, and what it has said of its transactions. */
final class Worker implements AutoCloseable {
    final Process process;
    final Set<String> receipts = ConcurrentHashMap.newKeySet();

    /** The transactions on lists that have committed, or whose outcome the process has not learnt. */
    final Map<Long, History.Committed> attempted = new ConcurrentHashMap<>();

    final Set<Long> committed = ConcurrentHashMap.newKeySet();

    private final Background<Object> reader;

    Worker(String url, int number, boolean sharedLocks) throws IOException {
        process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+ExitOnOutOfMemoryError",
                        "-Xmx128m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        WorkerMain.class.getName(),
                        url,
                        String.valueOf(number),
                        String.valueOf(sharedLocks))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        // A line that a kill has cut off lacks its full stop.
        reader = Background.run(() -> process.inputReader(UTF_8)
                .lines()
                .filter(line -> line.endsWith(" ."))
                .forEach(this::note));
    }

    void awaitProgress() {
        int moreReceipts = receipts.size() + 20;
        int moreLists = committed.size() + 20;
        Background.until(
                () -> (receipts.size() >= moreReceipts && committed.size() >= moreLists) || !process.isAlive());
        assertThat(process.isAlive()).isTrue();
    }

    void signal(String name) throws Exception {
        assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
    }

    /** Kills it, and reads what it had still printed. */
    @Override
    public void close() {
        process.toHandle().destroyForcibly();
        reader.join();
    }

    private void note(String line) {
        String[] words = line.split(" ", -1);
        switch (words[0]) {
            case "receipt" -> receipts.add(words[1]);
            case "attempt" -> attempted.put(Long.valueOf(words[1]), WorkerMain.parseAttempt(words));
            case "committed" -> committed.add(Long.valueOf(words[1]));
            case "conflict" -> attempted.remove(Long.valueOf(words[1]));
            default -> throw new AssertionError(line);
        }
    }
}
