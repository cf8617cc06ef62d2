package dev.coppice.disk.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;

/** A process that commits transfers until it is killed, and prints {@code thread count} after each. */
public final class Transferrer {
    static final int THREADS = 4;
    static final int ACCOUNTS = 100;
    static final Fqn ONLY_IN_THE_LOG = Fqn.of("logged");

    private Transferrer() {}

    static Process start(Path folder, String durability) throws IOException {
        return start(folder, durability, "busy");
    }

    /** In the mode {@code idle} it makes one commit, and then only keeps the folder. */
    static Process start(Path folder, String durability, String mode) throws IOException {
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Transferrer.class.getName(),
                        folder.toString(),
                        durability,
                        mode)
                .redirectErrorStream(true)
                .start();
    }

    static Fqn counter(int thread) {
        return Fqn.of("counters", Integer.toString(thread));
    }

    public static void main(String[] args) throws IOException {
        boolean idle = args[2].equals("idle");
        Path folder = Path.of(args[0]);
        Store store;
        try {
            store = Stores.on(
                    DiskProvider.open(Stores.context(folder), idle ? Limits.small() : Limits.busy()),
                    "durability=" + args[1]);
        } catch (StoreException refused) {
            System.out.println(refused.getMessage());
            return;
        }
        if (idle) {
            store.put(ONLY_IN_THE_LOG, "n", 1);
            System.out.println("idle");
            System.in.read();
            return;
        }
        Bank bank = new Bank(store, ACCOUNTS);
        Background.inParallel(THREADS, thread -> {
            Random random = new Random(thread);
            while (!System.out.checkError()) {
                long count = store.compute(tx -> {
                    long next = tx.get(counter(thread)).getLong("n") + 1;
                    tx.put(counter(thread), "n", next);
                    bank.transfer(tx, random);
                    return next;
                });
                System.out.println(thread + " " + count);
            }
        });
    }
}
