package dev.coppice.benchmarks.engines;

import static dev.coppice.benchmarks.engines.Shape.ACCOUNT;
import static dev.coppice.benchmarks.engines.Shape.FIELDS;

import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionMap;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.mvstore.type.ByteArrayDataType;
import org.h2.mvstore.type.StringDataType;

/** MVStore's TransactionStore. A commit reaches the file only through the store's own commit, so each one calls that. */
final class H2Engine implements Engine {
    private static final int LOCK_MILLIS = 60_000;

    private final MVStore store;
    private final TransactionStore transactions;
    private final TransactionMap<String, byte[]> template;
    private final boolean synced;

    H2Engine(Setup setup) {
        store = new MVStore.Builder()
                .fileName(setup.folder().resolve("h2").toString())
                .cacheSize((int) (setup.cacheBytes() >> 20))
                .open();
        // Otherwise it keeps every commit's chunk for 45 seconds, which would be gigabytes.
        store.setRetentionTime(1000);
        transactions = new TransactionStore(store);
        transactions.init();
        synced = setup.durability() == Durability.SYNCED;
        Transaction tx = begin();
        template = tx.openMap("records", StringDataType.INSTANCE, ByteArrayDataType.INSTANCE);
        tx.commit();
    }

    @Override
    public void insert(int[] ids, Shape shape) {
        write(map -> IntStream.of(ids).forEach(id -> map.put(shape.name(id), shape.freshBytes())));
    }

    @Override
    public long balance(int account) {
        return read(map -> Records.balanceOf(map.get(ACCOUNT.name(account))));
    }

    @Override
    public long sumOfBalances(int[] accounts) {
        return read(map -> Arrays.stream(accounts)
                .mapToLong(account -> Records.balanceOf(map.get(ACCOUNT.name(account))))
                .sum());
    }

    @Override
    public void transfer(int lower, int higher, long amount) {
        String from = ACCOUNT.name(lower);
        String to = ACCOUNT.name(higher);
        write(map -> {
            map.put(from, Records.credited(map.lock(from), -amount));
            map.put(to, Records.credited(map.lock(to), amount));
        });
    }

    @Override
    public Map<String, ?> readRecord(int id) {
        return read(map -> Records.fieldsOf(Objects.requireNonNull(map.get(FIELDS.name(id)))));
    }

    @Override
    public void updateField(int id, int field, byte[] value) {
        String name = FIELDS.name(id);
        write(map -> map.put(name, Records.withField(map.lock(name), field, value)));
    }

    @Override
    public int scan(int first, int count, Consumer<Map<String, ?>> records) {
        return read(map -> {
            int found = 0;
            for (var entries = map.entryIterator(FIELDS.name(first), null);
                    found < count && entries.hasNext();
                    found++) {
                records.accept(Records.fieldsOf(entries.next().getValue()));
            }
            return found;
        });
    }

    @Override
    public void close() {
        store.close();
    }

    private <T> T read(Function<TransactionMap<String, byte[]>, T> work) {
        Transaction tx = begin();
        T result = work.apply(template.getInstance(tx));
        tx.commit();
        return result;
    }

    private void write(Consumer<TransactionMap<String, byte[]>> work) {
        read(map -> {
            work.accept(map);
            return true;
        });
        store.commit();
        if (synced) {
            store.sync();
        }
    }

    private Transaction begin() {
        return transactions.begin(
                (map, key, existing, restored) -> {}, LOCK_MILLIS, 0, org.h2.engine.IsolationLevel.READ_COMMITTED);
    }
}
