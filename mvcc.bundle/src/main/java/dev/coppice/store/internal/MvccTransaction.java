package dev.coppice.store.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Participant;
import dev.coppice.store.Rules;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.store.internal.Slice.Row;
import dev.coppice.store.internal.codec.AttributeCodec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lays the copies of a {@link TreeWriter} over what a {@link TreeReader} finds. */
final class MvccTransaction extends View implements Transaction {
    enum Purpose {
        WORK,
        READING,
        REHEARSAL
    }

    final Lifecycle life;
    final TreeReader reader;

    private final Engine engine;
    private final int priority;
    private final Purpose purpose;

    /** Made at the first write, so that readers allocate none of it. */
    private @Nullable TreeWriter writer;

    MvccTransaction(Engine engine, Isolation isolation, int priority, Purpose purpose) {
        this.engine = engine;
        this.priority = priority;
        this.purpose = purpose;
        this.life = engine.join(isolation == Isolation.READ_UNCOMMITTED ? Isolation.READ_COMMITTED : isolation);
        this.reader = new TreeReader(engine.tree, life);
    }

    @Override
    public long id() {
        return life.id();
    }

    @Override
    public Isolation isolation() {
        return life.isolation;
    }

    @Override
    public boolean isOpen() {
        return life.ending() == null;
    }

    @Override
    public Node get(Fqn path) {
        life.checkOpen();
        Version seen = reader.usesSnapshot() ? reader.read(path) : null;
        return new NodeHandle(this, Objects.requireNonNull(path, "path"), seen, 0);
    }

    @Override
    Version resolve(Fqn path, @Nullable Version seen, long seenAt) {
        life.checkOpen();
        Copy copy = writer == null ? null : writer.writes.get(path);
        if (copy != null && !copy.implied()) {
            return copy.state();
        }
        Version committed = reader.reread(path, seen, seenAt);
        return copy == null || committed.exists() ? committed : copy.state();
    }

    @Override
    Slice scan(Range range, int limit) {
        life.checkOpen();
        return withOwnWrites(range, reader.scan(range, limit));
    }

    @Override
    Function<Range, Slice> longScan(int limit) {
        return !reader.mayReadAhead()
                ? super.longScan(limit)
                : new Function<>() {
                    private @Nullable ReadAhead pages;

                    @Override
                    public Slice apply(Range rest) {
                        life.checkOpen();
                        if (pages == null) {
                            pages = new ReadAhead(engine, rest, limit, reader.snapshot());
                            life.adopt(pages);
                        }
                        Slice slice;
                        try {
                            slice = pages.next();
                        } finally {
                            // The end of the transaction closes the pages, and is the better explanation.
                            life.checkOpen();
                        }
                        if (slice.rest() == null) {
                            life.finish(pages);
                        }
                        return withOwnWrites(rest, reader.accept(rest, slice));
                    }
                };
    }

    private Slice withOwnWrites(Range range, Slice committed) {
        if (writer == null) {
            return committed;
        }
        Map<Fqn, Copy> copies = writer.writes.within(committed.covered(range));
        if (copies.isEmpty()) {
            return committed;
        }
        List<Row> written = new ArrayList<>();
        copies.keySet().forEach(path -> written.add(new Row(path, Version.unstored(path))));
        List<Row> rows = new ArrayList<>(committed.including(written).rows());
        rows.removeIf(row -> {
            Copy copy = copies.get(row.path());
            return copy != null && copy.isRemoval();
        });
        return new Slice(rows, committed.asOf(), committed.rest());
    }

    @Override
    public Node getForUpdate(Fqn path) {
        writer().lockForUpdate(path);
        return get(path);
    }

    @Override
    public void put(Fqn path, String attribute, Object value) {
        writer().merge(path, AttributeCodec.encode(attribute, value));
    }

    @Override
    public void put(Fqn path, Map<String, ?> attributes) {
        writer().merge(path, AttributeCodec.encode(attributes));
    }

    @Override
    public boolean replace(Fqn path, Map<String, ?> attributes) {
        return writer().replace(path, AttributeCodec.encode(attributes));
    }

    @Override
    public boolean removeAttribute(Fqn path, String attribute) {
        return writer().removeAttribute(path, attribute);
    }

    @Override
    public boolean remove(Fqn path) {
        return writer().remove(path);
    }

    @Override
    public void move(Fqn from, Fqn to) {
        writer().move(from, to);
    }

    @Override
    public Savepoint savepoint() {
        return writer().writes.savepoint();
    }

    @Override
    public void rollback(Savepoint savepoint) {
        writer().operations.rollback(savepoint);
    }

    @Override
    public void enlist(Participant participant) {
        writer().operations.enlist(Objects.requireNonNull(participant, "participant"));
    }

    @Override
    public Rules rules() {
        life.checkOpen();
        return new Rules() {
            @Override
            public void put(String kind, String name, Fqn parent) {
                writer().interception.put(kind, name, parent);
            }

            @Override
            public void remove(String kind, String name) {
                writer().interception.remove(kind, name);
            }

            @Override
            public boolean hasSeenAllWrites(String kind, String name) {
                return engine.rules.inForce().all().anyMatch(rule -> rule.is(kind, name))
                        && (writer == null || writer.interception.hasFollowed(kind, name));
            }
        };
    }

    @Override
    public void commit() {
        if (isRehearsal()) {
            rollback();
        } else if (writer != null) {
            writer.operations.commit();
        } else if (!life.end(Ending.COMMITTED)) {
            life.checkOpen();
        }
    }

    @Override
    public void rollback() {
        if (isOpen()) {
            life.end(Ending.ROLLED_BACK);
        }
    }

    @Override
    public String toString() {
        return life.toString();
    }

    boolean isRehearsal() {
        return purpose == Purpose.REHEARSAL;
    }

    TreeWriter writer() {
        life.checkOpen();
        if (writer == null) {
            if (purpose == Purpose.READING) {
                throw new IllegalStateException("Store.read cannot write; use Store.update");
            }
            engine.listeners.awaitRoom();
            writer = new TreeWriter(engine, this, priority);
        }
        return writer;
    }
}
