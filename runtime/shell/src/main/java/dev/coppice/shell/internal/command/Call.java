package dev.coppice.shell.internal.command;

import dev.coppice.shell.internal.control.Services;
import dev.coppice.store.Fqn;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** One run of a command: what it was given, and what it may use. */
public record Call(Arguments arguments, Services services, Session session, Output out, Path folder) {
    public List<String> operands() {
        return arguments.operands();
    }

    public String operand(int index) {
        return operands().get(index);
    }

    public Optional<String> optionalOperand(int index) {
        return operands().stream().skip(index).findFirst();
    }

    public boolean has(String option) {
        return arguments.options().containsKey(option);
    }

    public Optional<String> option(String name) {
        return Optional.ofNullable(arguments.options().get(name));
    }

    /** The whole number that an option gives, or the fallback. */
    public long number(String option, long least, long most, long fallback) {
        Optional<String> text = option(option);
        if (text.isEmpty()) {
            return fallback;
        }
        long value = text.get().matches("[0-9]{1,18}") ? Long.parseLong(text.get()) : -1;
        if (value < least || value > most) {
            throw new CommandException(option + " cannot be '" + text.get() + "': use a whole number from " + least
                    + (most < Integer.MAX_VALUE ? " to " + most : " up"));
        }
        return value;
    }

    public Fqn path(int operand) {
        return parsePath(operand(operand));
    }

    /** A trailing slash, which completion leaves, is dropped. An empty last name is spelled {@code ~e}. */
    public static Fqn parsePath(String text) {
        Fqn path = Fqn.parse(text.length() > 1 && text.endsWith("/") ? text.substring(0, text.length() - 1) : text);
if (path.startsWith(Store.HIDDEN)) {
    throw new CommandException("that path is reserved");
}
return path;
    }

    public Path file(int operand) {
        return folder.resolve(operand(operand));
    }

    public Store store() {
        return services.require(Store.class);
    }

    /** The current transaction, or else the store. */
    public Tree tree() {
        return session.current().map(Tree.class::cast).orElseGet(this::store);
    }

    /** Reads in the current transaction, or else in a snapshot. */
    public void read(Consumer<Transaction> work) {
        session.current()
                .ifPresentOrElse(
                        work,
                        () -> store().read(tx -> {
                            work.accept(tx);
                            return true;
                        }));
    }

    /** Writes all or nothing, in the current transaction or else in one of its own, which may be run again. */
    public void write(Consumer<Transaction> work) {
        session.current().ifPresentOrElse(tx -> tx.atomically(same -> {
    work.accept(same);
    return true;
}), () -> store().update(work));
}
}
