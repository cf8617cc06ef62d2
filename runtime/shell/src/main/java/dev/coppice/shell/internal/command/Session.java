package dev.coppice.shell.internal.command;

import dev.coppice.query.Queries;
import dev.coppice.query.Statement;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What one shell has open: its transactions and its prepared statements. */
public final class Session implements AutoCloseable {
    /** A transaction with the name and the savepoints that the user gave it. */
    public record Open(String name, Transaction transaction, Map<String, Savepoint> savepoints) {}

    private final Map<String, Open> transactions = new ConcurrentHashMap<>();
    private final Map<String, Statement> statements = new ConcurrentHashMap<>();
    private final Map<Queries, Queries> attachments = new ConcurrentHashMap<>();
    private volatile @Nullable String storeName;
    private volatile @Nullable Open current;

    /** Stays present after a conflict, so that the commands that were meant for it do not commit one by one. */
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
        return attachments.computeIfAbsent(service, same -> service.attach("shell"));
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
