package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Soak;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** A process with a small heap, which does what its first argument names to the store in the folder that its second does. */
public final class SmallHeap {
    private static final int LONGEST_NAME = 4096;

    /** The keys of a path's ancestors add up to 20 MB in the short form, and 540 MB in the long one. */
    private static final int DEPTH = Soak.size(100, Tree.MAX_DEPTH);

    private SmallHeap() {}

    /** Runs it, and returns what it printed. */
    static String run(String heap, String... arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + heap,
                "-XX:+UseG1GC",
                "-D" + Soak.PROPERTY + "=" + Boolean.getBoolean(Soak.PROPERTY),
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                System.getProperty("java.class.path"),
                SmallHeap.class.getName()));
        command.addAll(List.of(arguments));
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        try {
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            assertThat(process.waitFor()).as(output).isZero();
            return output.strip();
        } finally {
            process.destroyForcibly();
        }
    }

    public static void main(String[] args) {
        Path folder = Path.of(args[1]);
        // The limit counts a long path anew for each ancestor that it creates, though they share their names.
        String limit = args[0].equals("deep") ? "1g" : "auto";
        MvccStore store = Stores.on(
                new DiskProvider().open(Stores.context(folder)), "durability=write", "transactionLimit=" + limit);
        switch (args[0]) {
            case "recover" -> recover(store, args[2]);
            case "load" -> load(store, Integer.parseInt(args[2]));
            case "read" -> read(store, Integer.parseInt(args[2]));
            default -> {
                long written = 0;
                for (int round = 0; round < Integer.parseInt(args[2]); round++) {
                    written += commitAtTheLimit(store, args[0], round);
                }
                System.out.println(written);
                // The last commit is left to the recovery.
                Runtime.getRuntime().halt(0);
            }
        }
        store.close();
    }

    private static long commitAtTheLimit(Store store, String shape, int round) {
        Fqn parent = parentOf(shape);
        int valueBytes = switch (shape) {
            case "huge" -> (16 << 20) - 64;
            case "large" -> 1_000_000;
            default -> 8;
        };
        int most = shape.equals("deep") ? 20 : Integer.MAX_VALUE;
        int count = 0;
        try (Transaction tx = store.begin()) {
            try {
                for (; count < most; count++) {
                    String name = shape.equals("deep") ? longName(1000 + 7 * count + round) : count + "-" + round;
                    tx.put(parent.child(name), "v", Rig.noise(count, valueBytes));
                }
            } catch (StoreException atTheLimit) {
                assertThat(atTheLimit).hasMessageContaining("store.transactionLimit");
            }
            tx.commit();
        }
        return count;
    }

    private static Fqn parentOf(String shape) {
        Fqn parent = Fqn.of("nodes");
        while (shape.equals("deep") && parent.depth() < DEPTH - 1) {
            parent = parent.child(longName(parent.depth()));
        }
        return parent;
    }

    private static String longName(int number) {
        return (number + "n".repeat(LONGEST_NAME)).substring(0, LONGEST_NAME);
    }

    private static void recover(Store store, String shape) {
        store.compact(Progress.NONE);

        System.out.println(store.children(parentOf(shape)).stream()
                .filter(node -> node.get("v") != null)
                .count());
    }

    /** As if 64 devices each added readings: the keys ascend in that many places, so all runs overlap. */
    private static Fqn reading(long id) {
        return Fqn.of("nodes", (id % 64) + "-" + (100_000_000 + id));
    }

    private static void load(Store store, int count) {
        for (int first = 0; first < count; first += 1000) {
            int from = first;
            store.update(tx -> IntStream.range(from, from + 1000).forEach(id -> tx.put(reading(id), "id", id)));
        }
        System.out.println(store.statistics());
    }

    private static void read(Store store, int count) {
        new Random(1)
                .ints(count / 100, 0, count)
                .forEach(id -> assertThat(store.get(reading(id)).getLong("id")).isEqualTo(id));
        long sum = store.read(tx -> tx.children(Fqn.of("nodes")).stream()
                .mapToLong(node -> node.getLong("id"))
                .sum());
        assertThat(sum).isEqualTo((long) count * (count - 1) / 2);
        System.out.println(store.statistics());
    }
}
