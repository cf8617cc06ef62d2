package dev.coppice.store.internal.transaction;

import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Hands out numbers that are never given twice. Each sequence is a hidden node that holds the highest number reserved so far,
 * and a reservation is durable before any of its numbers is used.
 *
 * <p>A store of its own reserves blocks, which grow as they are used up; what is left of one at a close or a crash is skipped.
 * Runtimes that share a storage reserve one number at a time, so that the numbers rise across all of them.
 */
final class Sequences {
    static final Fqn TOP = Store.HIDDEN.child("sequences");
    private static final String RESERVED = "reserved";
    private static final int MAX_BLOCK = 1024;
    private static final int MAX_CACHED_SEQUENCES = 1024;

    /** Wide enough for every long, so that the names sort as the numbers do. */
    private static final int DIGITS = 19;

    private record Block(AtomicLong next, long last, int size) {}

    private final Storage storage;
    private final Transactions transactions;
    private final Map<String, Block> blocks = new ConcurrentHashMap<>();

    Sequences(Storage storage, Transactions transactions) {
        this.storage = storage;
        this.transactions = transactions;
    }

    String next(String sequence) {
        Block block = blocks.get(sequence);
        long number = block == null ? Long.MAX_VALUE : block.next.getAndIncrement();
        if (block == null || number > block.last) {
            number = reserve(sequence, block == null ? 1 : Math.min(MAX_BLOCK, 2 * block.size));
        }
        return format(number);
    }

    /** A name that the sequence is about to reach, for a rehearsal, which must not use one up. */
    String peek(String sequence) {
        Block block = blocks.get(sequence);
        return format(block == null ? 0 : block.next.get());
    }

    /** Returns the first number of a new block. Threads that race each get a block, and the highest is kept, so numbers only rise. */
    private long reserve(String sequence, int size) {
        Fqn path = TOP.child(sequence);
        long last = transactions.compute(Isolation.READ_COMMITTED, tx -> {
            long reserved =
                    tx.getForUpdate(path).get(RESERVED) instanceof Long before ? Math.addExact(before, size) : size;
            tx.put(path, RESERVED, reserved);
            return reserved;
        });
        // A name may leave the process at once, so a power cut must not take its reservation back.
        storage.sync();
        long first = last - size + 1;
        if (!storage.isShared() && (blocks.containsKey(sequence) || blocks.size() < MAX_CACHED_SEQUENCES)) {
            blocks.merge(
                    sequence,
                    new Block(new AtomicLong(first + 1), last, size),
                    (old, fresh) -> fresh.last > old.last ? fresh : old);
        }
        return first;
    }

    private static String format(long number) {
        String digits = Long.toString(number);
        return "0".repeat(DIGITS - digits.length()) + digits;
    }
}
