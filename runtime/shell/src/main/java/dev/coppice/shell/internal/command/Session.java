package dev.coppice.shell.internal.command;

import dev.coppice.query.Queries;
import dev.coppice.query.Statement;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.support.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/**
 * What one shell has open: its transactions and its prepared statements. The commands of a pipe run on threads of their
 * own, so every field is a concurrent collection or volatile; none depends on another.
 */
public final class Session implements AutoCloseable {
    /** A transaction with the name and the savepoints that the user gave it. */
    public record Open(String name, Transaction transaction, Map<String, Savepoint> savepoints) {}

    private static final int MAX_NOTES = 100;

    private final Map<String, Open> transactions = new ConcurrentHashMap<>();
    private final Map<String, Statement> statements = new ConcurrentHashMap<>();
    private final Map<Queries, Queries> attachments = new ConcurrentHashMap<>();
    private final Queue<String> queryNotes = new ArrayBlockingQueue<>(MAX_NOTES);

    /** Each running command holds the read lock, so that taking the write lock waits for all of them. */
    private final ReadWriteLock running = new ReentrantReadWriteLock();

    private volatile @Nullable String storeName;
    private volatile @Nullable Open current;

    /** The current transaction. It stays current after a conflict, or the commands meant for it would commit one by one. */
    public Optional<Transaction> current() {
        return Optional.ofNullable(current).map(Open::transaction);
    }

    public Open requireCurrent() {
        Open open = current;
        if (open == null) {
            throw new CommandException("there is no current transaction; use tx:begin or tx:use");
        }
        return open;
    }

    public Collection<Open> transactions() {
        return transactions.values();
    }

    public Optional<Open> find(String name) {
        return Optional.ofNullable(transactions.get(name));
    }

    public void use(Open open) {
        transactions.put(open.name, open);
        current = open;
    }

    public void forget(Open open) {
        transactions.remove(open.name);
        if (open.equals(current)) {
            current = null;
        }
    }

    /** The prepared statements, by name. */
    public Map<String, Statement> statements() {
        return statements;
    }

    /** Returns the service as one user, so that this shell never waits for its own statements and transactions. */
    public Queries attach(Queries service) {
        attachments.keySet().retainAll(Set.of(service));
        return attachments.computeIfAbsent(
                service, same -> service.attach("shell").noting(queryNotes::offer));
    }

    /** Takes what queries have pointed out since the last call, each note once. */
    public Set<String> takeQueryNotes() {
        Set<String> notes = new LinkedHashSet<>();
        for (String note = queryNotes.poll(); note != null; note = queryNotes.poll()) {
            notes.add(note);
        }
        return notes;
    }

    /** Runs a command, in a way that {@link #awaitCommands} can wait for. */
    public void run(Runnable command) {
        running.readLock().lock();
        try {
            command.run();
        } finally {
            running.readLock().unlock();
        }
    }

    /** Waits until no command runs, or the time is up. */
    public void awaitCommands(Duration longest) throws InterruptedException {
        if (running.writeLock().tryLock(longest.toMillis(), TimeUnit.MILLISECONDS)) {
            running.writeLock().unlock();
        }
    }

    /** What a prompt should show: the store that was turned to, and the transactions. Empty if there is nothing to show. */
    public String describe() {
        List<String> parts = new ArrayList<>();
        String store = storeName;
        if (store != null && !store.equals("default")) {
            parts.add("store " + store);
        }
        Open open = current;
        if (open != null) {
            parts.add("tx " + open.name + (open.transaction.isOpen() ? "" : " failed"));
        }
        long others = transactions.values().stream()
                .filter(each -> !each.equals(open) && each.transaction.isOpen())
                .count();
        if (others > 0) {
            parts.add(others + (open == null ? " tx open" : " more open"));
        }
        return Printable.line(String.join(", ", parts));
    }

    /** Picks one of several named stores. */
    public void useStore(String name) {
        storeName = name;
    }

    public Services narrow(Services services) {
        String name = storeName;
        return name == null ? services : services.forStore(name);
    }

    @Override
    public void close() {
        transactions.values().forEach(open -> open.transaction.rollback());
        statements.values().forEach(Statement::close);
    }
}
