package dev.coppice.benchmarks.engines;

import dev.coppice.embed.Coppice;
import dev.coppice.storage.Durability;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Setup;

/** Coppice through its public API, with the services that a consumer gets. */
public final class CoppiceEngine implements Engine {
    private static final Fqn TOP = Fqn.of("records");

    private final Coppice coppice;
    private final Store store;
    private final Fqn[] paths = IntStream.range(0, ACCOUNTS)
            .mapToObj(key -> TOP.child(Records.name(key)))
            .toArray(Fqn[]::new);
    private final boolean serializable;

    CoppiceEngine(String name, Setup setup) {
        coppice = setup.durability() == Durability.MEMORY ? Coppice.inMemory() : Coppice.open(setup.folder());
        coppice.set("store.durability", setup.durability() == Durability.SYNCED ? "sync" : "write")
                .set("store.cache.heap", Long.toString(setup.cacheBytes()));
        Arrays.stream(name.split(" ", -1))
                .map(word -> word.split("=", 2))
                .filter(parts -> parts.length == 2)
                .forEach(parts -> coppice.set(parts[0], parts[1]));
        store = coppice.store();
        serializable = name.contains("serializable");
        if (name.contains("mid-swap")) {
            // An owner from before the swap keeps it under way, so that every transfer locks in both strategies.
            coppice.locks().newOwner("old");
            coppice.set("lock.strategy", "per-node");
        }
    }

    @Override
    public void insert(int first, int end, boolean accounts) {
        store.update(
                Isolation.READ_COMMITTED,
                tx -> IntStream.range(first, end).forEach(key -> {
                    Map<String, Object> attributes = new LinkedHashMap<>();
                    if (accounts) {
                        attributes.put("balance", 0L);
                        attributes.put("rest", Records.random(ACCOUNT_BYTES - Long.BYTES));
                    } else {
                        Records.FIELD_NAMES.forEach(field -> attributes.put(field, Records.random(FIELD_BYTES)));
                    }
                    tx.put(path(key), attributes);
                }));
    }

    /** A check ends in a checkpoint, so that what misses the cache comes from the database. */
    @Override
    public void settle() {
        store.check();
    }

    @Override
    public long balance(int account) {
        return store.get(paths[account]).getLong("balance");
    }

    @Override
    public long sumOfBalances(int[] accounts) {
        return store.read(tx -> {
            long sum = 0;
            for (int account : accounts) {
                sum += tx.get(paths[account]).getLong("balance");
            }
            return sum;
        });
    }

    @Override
    public void transfer(int lower, int higher, long amount) {
        store.update(serializable ? Isolation.SERIALIZABLE : Isolation.READ_COMMITTED, tx -> {
            credit(tx, paths[lower], -amount);
            credit(tx, paths[higher], amount);
        });
    }

    @Override
    public Object readRecord(int key) {
        return store.get(path(key)).attributes();
    }

    @Override
    public void updateField(int key, int field, byte[] value) {
        store.put(path(key), Records.FIELD_NAMES.get(field), value);
    }

    @Override
    public int scan(int first, int count, Consumer<Object> records) {
        return store.read(tx -> {
            int found = 0;
            for (Iterator<Node> nodes =
                            tx.children(TOP, Records.name(first), null).iterator();
                    found < count && nodes.hasNext();
                    found++) {
                records.accept(nodes.next().attributes());
            }
            return found;
        });
    }

    @Override
    public void close() {
        coppice.close();
    }

    private void credit(Transaction tx, Fqn account, long amount) {
        tx.put(
                account,
                "balance",
                (serializable ? tx.get(account) : tx.getForUpdate(account)).getLong("balance") + amount);
    }

    private Fqn path(int key) {
        return key < ACCOUNTS ? paths[key] : TOP.child(Records.name(key));
    }
}
