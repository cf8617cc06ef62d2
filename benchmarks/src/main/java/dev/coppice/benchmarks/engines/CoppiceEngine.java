package dev.coppice.benchmarks.engines;

import static dev.coppice.benchmarks.engines.Shape.ACCOUNT;
import static dev.coppice.benchmarks.engines.Shape.FIELDS;

import dev.coppice.embed.Coppice;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Coppice through the API that the README shows, with default settings but for durability and the cache. The words of
 * its name are settings, or {@code for-update} or {@code mid-swap}.
 */
final class CoppiceEngine implements Engine {
    private static final Fqn TOP = Fqn.of("records");

    private final Coppice coppice;
    private final Store store;
    private final boolean persistent;
    private final boolean forUpdate;

    CoppiceEngine(String name, Setup setup) {
        persistent = setup.durability() != Durability.MEMORY;
        coppice = persistent ? Coppice.open(setup.folder()) : Coppice.inMemory();
        coppice.set("store.durability", setup.durability() == Durability.SYNCED ? "sync" : "write")
                .set("store.cache.heap", Long.toString(setup.cacheBytes()));
        List<String> words = List.of(name.split(" ", -1));
        words.stream()
                .map(word -> word.split("=", 2))
                .filter(parts -> parts.length == 2)
                .forEach(parts -> coppice.set(parts[0], parts[1]));
        store = coppice.store();
        forUpdate = words.contains("for-update");
        if (words.contains("mid-swap")) {
            // An owner from before the swap keeps it under way, so that every transfer locks in both strategies.
            coppice.set("lock.strategy", "per-node").locks().newOwner("old").lock("held");
            coppice.set("lock.strategy", "striped");
        }
    }

    @Override
    public boolean isPersistent() {
        return persistent;
    }

    @Override
    public void insert(int[] ids, Shape shape) {
        store.update(tx -> {
            for (int id : ids) {
                tx.put(path(shape, id), shape.freshAttributes());
            }
        });
    }

    @Override
    public long balance(int account) {
        return store.get(path(ACCOUNT, account)).getLong("balance");
    }

    @Override
    public long sumOfBalances(int[] accounts) {
        return store.read(tx -> {
            long sum = 0;
            for (int account : accounts) {
                sum += tx.get(path(ACCOUNT, account)).getLong("balance");
            }
            return sum;
        });
    }

    @Override
    public long totalBalance(int accounts) {
        return store.read(tx -> {
            long total = 0;
            for (Node account : tx.children(TOP)) {
                total += account.getLong("balance");
            }
            return total;
        });
    }

    @Override
    public void transfer(int lower, int higher, long amount) {
        Fqn from = path(ACCOUNT, lower);
        Fqn to = path(ACCOUNT, higher);
        if (forUpdate) {
            store.update(Isolation.READ_COMMITTED, tx -> {
                tx.put(from, "balance", tx.getForUpdate(from).getLong("balance") - amount);
                tx.put(to, "balance", tx.getForUpdate(to).getLong("balance") + amount);
            });
        } else {
            store.update(tx -> {
                tx.put(from, "balance", tx.get(from).getLong("balance") - amount);
                tx.put(to, "balance", tx.get(to).getLong("balance") + amount);
            });
        }
    }

    @Override
    public Map<String, ?> readRecord(int id) {
        return store.get(path(FIELDS, id)).attributes();
    }

    @Override
    public void updateField(int id, int field, byte[] value) {
        store.put(path(FIELDS, id), Records.FIELD_NAMES.get(field), value);
    }

    @Override
    public int scan(int first, int count, Consumer<Map<String, ?>> records) {
        return store.read(tx -> {
            Iterator<Node> nodes = tx.children(TOP, FIELDS.name(first), null).iterator();
            int found = 0;
            for (; found < count && nodes.hasNext(); found++) {
                records.accept(nodes.next().attributes());
            }
            return found;
        });
    }

    @Override
    public void close() {
        coppice.close();
    }

    private static Fqn path(Shape shape, int id) {
        return TOP.child(shape.name(id));
    }
}
