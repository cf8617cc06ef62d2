package dev.coppice.shell.internal.command;

import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What one shell has open: its transactions, and whatever else commands keep from one call to the next. */
public final class Session implements AutoCloseable {
    /** A transaction with the name and the savepoints that the user gave it. */
    public record Open(String name, Transaction transaction, Map<String, Savepoint> savepoints) {}

    private final Map<String, Open> transactions = new ConcurrentHashMap<>();
    private final Map<String, AutoCloseable> resources = new ConcurrentHashMap<>();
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

    /** Things to close with the session, by name. */
    public Map<String, AutoCloseable> resources() {
        return resources;
    }

    @Override
    public void close() {
        transactions.values().forEach(open -> open.transaction.rollback());
        resources.forEach((name, resource) -> {
            try {
                resource.close();
            } catch (Exception failure) {
                System.getLogger(Session.class.getName())
                        .log(System.Logger.Level.WARNING, "cannot close " + name, failure);
            }
        });
    }
}
