package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.WaitException;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A runtime in a process of its own. It makes transfers, each with a receipt, and prints the receipts that committed. */
final class Worker implements AutoCloseable {
    static final int ACCOUNTS = 20;

    final Process process;
    final Set<String> acknowledged = ConcurrentHashMap.newKeySet();

    private final Background<Object> reader;

    Worker(String url, String name, boolean sharedLocks) throws IOException {
        process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-Xmx128m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Worker.class.getName(),
                        url,
                        name,
                        String.valueOf(sharedLocks))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        reader = Background.run(() -> process.inputReader(UTF_8)
                .lines()
                .filter(line -> line.endsWith("."))
                .forEach(acknowledged::add));
    }

    void awaitProgress() {
        int target = acknowledged.size() + 30;
        Background.until(() -> acknowledged.size() >= target || !process.isAlive());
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

    public static void main(String[] arguments) {
        Member member = new Member(arguments[0], "lease=2s", "timeout=30s");
        Store store = Boolean.parseBoolean(arguments[2]) ? member.withSharedLocks().store : member.store;
        Bank bank = new Bank(store, ACCOUNTS);
        Random random = new Random(arguments[1].hashCode());
        for (int i = 0; !System.out.checkError(); i++) {
            String receipt = arguments[1] + i + ".";
            try {
                store.update(tx -> {
                    bank.transfer(tx, random);
                    Fqn path = Fqn.of("receipts", receipt);
                    tx.put(path, "times", tx.get(path).exists() ? 2 : 1);
                });
                System.out.println(receipt);
            } catch (StorageException | WaitException outage) {
                System.err.println(outage.getMessage());
            }
        }
    }
}
