package dev.coppice.benchmarks.engines;

import static dev.coppice.benchmarks.engines.Shape.ACCOUNT;
import static dev.coppice.benchmarks.engines.Shape.FIELDS;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import org.lmdbjava.Cursor;
import org.lmdbjava.Dbi;
import org.lmdbjava.DbiFlags;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.GetOp;
import org.lmdbjava.Txn;

/** LMDB, whose cache is the kernel's. Each thread reuses a read transaction and its buffers, and reads in place. */
final class LmdbEngine implements Engine {
    private final Env<ByteBuffer> environment;
    private final Dbi<ByteBuffer> db;
    private final Queue<Client> allClients = new ConcurrentLinkedQueue<>();

    @SuppressWarnings("ThreadLocalUsage") // One engine at a time is open in a JVM.
    private final ThreadLocal<Client> clients = ThreadLocal.withInitial(Client::new);

    LmdbEngine(Setup setup) {
        EnvFlags[] flags = setup.durability() == Durability.SYNCED
                ? new EnvFlags[] {EnvFlags.MDB_NOTLS}
                : new EnvFlags[] {EnvFlags.MDB_NOTLS, EnvFlags.MDB_NOSYNC};
        environment = Env.create()
                .setMapSize(64L << 30)
                .setMaxReaders(256)
                .open(setup.folder().toFile(), flags);
        db = environment.openDbi((String) null, DbiFlags.MDB_CREATE);
    }

    @Override
    public void insert(int[] ids, Shape shape) {
        Client client = clients.get();
        try (Txn<ByteBuffer> tx = environment.txnWrite()) {
            for (int id : ids) {
                db.put(tx, client.key(shape, id), client.value(shape.freshBytes()));
            }
            tx.commit();
        }
    }

    @Override
    public long balance(int account) {
        try (Client client = reading()) {
            return db.get(client.snapshot, client.key(ACCOUNT, account)).getLong(0);
        }
    }

    @Override
    public long sumOfBalances(int[] accounts) {
        try (Client client = reading()) {
            long sum = 0;
            for (int account : accounts) {
                sum += db.get(client.snapshot, client.key(ACCOUNT, account)).getLong(0);
            }
            return sum;
        }
    }

    @Override
    public long totalBalance(int accounts) {
        try (Client client = reading();
                Cursor<ByteBuffer> cursor = db.openCursor(client.snapshot)) {
            long total = 0;
            for (boolean more = cursor.first(); more; more = cursor.next()) {
                total += cursor.val().getLong(0);
            }
            return total;
        }
    }

    @Override
    public void transfer(int lower, int higher, long amount) {
        Client client = clients.get();
        try (Txn<ByteBuffer> tx = environment.txnWrite()) {
            credit(tx, client, lower, -amount);
            credit(tx, client, higher, amount);
            tx.commit();
        }
    }

    @Override
    public Map<String, ?> readRecord(int id) {
        try (Client client = reading()) {
            return Records.fieldsOf(db.get(client.snapshot, client.key(FIELDS, id)));
        }
    }

    @Override
    public void updateField(int id, int field, byte[] value) {
        Client client = clients.get();
        try (Txn<ByteBuffer> tx = environment.txnWrite()) {
            ByteBuffer key = client.key(FIELDS, id);
            db.put(tx, key, client.copyOf(db.get(tx, key)).put(field * Records.FIELD_BYTES, value));
            tx.commit();
        }
    }

    @Override
    public int scan(int first, int count, Consumer<Map<String, ?>> records) {
        try (Client client = reading();
                Cursor<ByteBuffer> cursor = db.openCursor(client.snapshot)) {
            int found = 0;
            boolean more = cursor.get(client.key(FIELDS, first), GetOp.MDB_SET_RANGE);
            for (; more && found < count; more = cursor.next(), found++) {
                records.accept(Records.fieldsOf(cursor.val()));
            }
            return found;
        }
    }

    @Override
    public void close() {
        allClients.forEach(client -> client.snapshot.close());
        environment.sync(true);
        environment.close();
    }

    private void credit(Txn<ByteBuffer> tx, Client client, int account, long amount) {
        ByteBuffer key = client.key(ACCOUNT, account);
        ByteBuffer record = client.copyOf(db.get(tx, key));
        db.put(tx, key, record.putLong(0, record.getLong(0) + amount));
    }

    private Client reading() {
        Client client = clients.get();
        client.snapshot.renew();
        return client;
    }

    /** What one thread reuses. Closing it ends the snapshot, and keeps the transaction for the next. */
    private final class Client implements AutoCloseable {
        private final Txn<ByteBuffer> snapshot = environment.txnRead();
        private final ByteBuffer key = ByteBuffer.allocateDirect(64);
        private final ByteBuffer value = ByteBuffer.allocateDirect(4096);

        Client() {
            snapshot.reset();
            allClients.add(this);
        }

        ByteBuffer key(Shape shape, int id) {
            return key.clear().put(shape.key(id)).flip();
        }

        ByteBuffer value(byte[] bytes) {
            return value.clear().put(bytes).flip();
        }

        ByteBuffer copyOf(ByteBuffer stored) {
            return value.clear().put(stored).flip();
        }

        @Override
        public void close() {
            snapshot.reset();
        }
    }
}
