package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Bank;
import dev.coppice.testing.Soak;
import dev.coppice.testing.Stores;
import java.io.BufferedReader;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KilledProcessTest {
    private static final int KILLS = Soak.size(3, 100);

    @TempDir
    Path parent;

    @ParameterizedTest
    @ValueSource(strings = {"sync", "write"})
    void reopensWithEveryAcknowledgedCommitAndNoHalfOfAny(String durability) throws Exception {
        Path folder = parent.resolve("store");
        long[] acknowledged = new long[Transferrer.THREADS];
        try (MvccStore store = Stores.on(new DiskProvider().open(folder))) {
            new Bank(store, Transferrer.ACCOUNTS).create();
            for (int thread = 0; thread < acknowledged.length; thread++) {
                store.put(Transferrer.counter(thread), "n", 0);
            }
        }
        Random random = new Random(1);
        for (int kill = 0; kill < KILLS; kill++) {
            runAndKill(Transferrer.start(folder, durability), 1 + random.nextInt(3000), acknowledged);

            try (MvccStore store = Stores.on(new DiskProvider().open(folder))) {
                assertThat(new Bank(store, Transferrer.ACCOUNTS).total()).isZero();
                for (int thread = 0; thread < acknowledged.length; thread++) {
                    // One more may have committed without getting to say so.
                    long stored = store.get(Transferrer.counter(thread)).getLong("n");
                    assertThat(stored).isBetween(acknowledged[thread], acknowledged[thread] + 1);
                    acknowledged[thread] = stored;
                }
            }
        }
    }

    private static void runAndKill(Process child, int afterCommits, long[] acknowledged) throws Exception {
        try (BufferedReader output = child.inputReader(UTF_8)) {
            int lines = 0;
            for (String line = output.readLine(); line != null; line = output.readLine()) {
                if (line.matches("[0-9] [0-9]+")) {
                    acknowledged[line.charAt(0) - '0'] = Long.parseLong(line.substring(2));
                    if (++lines == afterCommits) {
                        // SIGKILL. Through the handle, which leaves the pipe open for what is still in it.
                        child.toHandle().destroyForcibly();
                    }
                } else {
                    assertThat(line).doesNotContain("Exception");
                }
            }
            assertThat(lines).isGreaterThanOrEqualTo(afterCommits);
        } finally {
            child.destroyForcibly().waitFor();
        }
    }
}
