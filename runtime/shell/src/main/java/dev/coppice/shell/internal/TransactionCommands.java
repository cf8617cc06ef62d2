package dev.coppice.shell.internal;

import dev.coppice.lock.LockInfo;
import dev.coppice.lock.LockManager;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Session;
import dev.coppice.shell.internal.command.Table;
import dev.coppice.store.Isolation;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.store.TransactionInfo;
import dev.coppice.support.SettingValues;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The {@code tx:} and {@code lock:} commands. */
final class TransactionCommands {
    private TransactionCommands() {}

    static List<Command> all() {
        return List.of(
                new Command("tx:begin", "[NAME] [--isolation LEVEL]", """
                        Start a transaction, in which the next commands run
                        LEVEL is READ_COMMITTED, REPEATABLE_READ or SERIALIZABLE. Several can be open at once.""", TransactionCommands::begin),
                new Command(
                        "tx:use", "NAME", "Make another open transaction the current one", TransactionCommands::use),
                new Command("tx:commit", "", "Commit the current transaction", call -> end(call, Transaction::commit)),
                new Command(
                        "tx:rollback",
                        "[SAVEPOINT]",
                        "Undo the current transaction, or what it did since a savepoint",
                        TransactionCommands::rollback),
                new Command(
                        "tx:savepoint",
                        "NAME",
                        "Mark a state of the current transaction",
                        TransactionCommands::savepoint),
                new Command(
                        "tx:list", "[--json]", "List the open transactions, oldest first", TransactionCommands::list),
                new Command("tx:kill", "ID", "Roll back anybody's transaction", TransactionCommands::kill),
                new Command(
                        "lock:list",
                        "[--json]",
                        "List who holds and who waits for each lock",
                        TransactionCommands::locks));
    }

    private static void begin(Call call) {
        Optional<String> name = call.optionalOperand(0);
        if (name.flatMap(call.session()::find)
                .filter(open -> open.transaction().isOpen())
                .isPresent()) {
            throw new CommandException(
                    "a transaction named '" + name.orElseThrow() + "' is open; use tx:use, or another name");
        }
        Transaction tx = call.option("--isolation")
                .map(level -> call.store().begin(SettingValues.choice("--isolation", level, Isolation.class)))
                .orElseGet(() -> call.store().begin());
        // A transaction gets its id when it is first asked for one. Asking now numbers them in the order they began.
        String unnamed = Long.toString(tx.id());
        while (call.session().find(unnamed).isPresent()) {
            unnamed += "_";
        }
        call.session().use(new Session.Open(name.orElse(unnamed), tx, new ConcurrentHashMap<>()));
    }

    private static void use(Call call) {
        Session session = call.session();
        session.use(session.find(call.operand(0))
                .orElseThrow(
                        () -> new CommandException("this shell has no transaction '" + call.operand(0) + "'; it has "
                                + session.transactions().stream()
                                        .map(Session.Open::name)
                                        .sorted()
                                        .toList())));
    }

    private static void end(Call call, Consumer<Transaction> ending) {
        Session.Open open = call.session().requireCurrent();
        call.session().forget(open);
        ending.accept(open.transaction());
    }

    private static void rollback(Call call) {
        if (call.operands().isEmpty()) {
            end(call, Transaction::rollback);
            return;
        }
        Session.Open open = call.session().requireCurrent();
        Savepoint savepoint = open.savepoints().get(call.operand(0));
        if (savepoint == null) {
            throw new CommandException("there is no savepoint '" + call.operand(0) + "'; tx:savepoint makes one");
        }
        open.transaction().rollback(savepoint);
    }

    private static void savepoint(Call call) {
        Session.Open open = call.session().requireCurrent();
        open.savepoints().put(call.operand(0), open.transaction().savepoint());
    }

    private static void list(Call call) {
        List<TransactionInfo> transactions = call.store().transactions();
        Table table = call.out().table("id", "name", "current", "isolation", "seconds", "owner", "writes", "behind");
        for (TransactionInfo tx : transactions) {
            table.row(
                    tx.id(),
                    own(call, tx.id()).map(Session.Open::name).orElse(""),
                    call.session()
                            .current()
                            .filter(current -> current.id() == tx.id())
                            .isPresent(),
                    tx.isolation(),
                    tx.age().toMillis() / 1000.0,
                    tx.owner(),
                    tx.writes(),
                    tx.commitsBehind());
        }
        table.end();
    }

    private static void kill(Call call) {
        String word = call.operand(0);
        long id = word.matches("[0-9]{1,18}")
                ? Long.parseLong(word)
                : call.session().find(word).map(open -> open.transaction().id()).orElse(0L);
        if (!call.store().kill(id)) {
            throw new CommandException("there is no open transaction " + word + "; tx:list shows them");
        }
        own(call, id).ifPresent(call.session()::forget);
    }

    private static Optional<Session.Open> own(Call call, long id) {
        return call.session().transactions().stream()
                .filter(open -> open.transaction().id() == id)
                .findFirst();
    }

    private static void locks(Call call) {
        List<LockInfo> locks = call.services().require(LockManager.class).locks();
        Table table = call.out().table("key", "holder", "waiters");
        locks.forEach(lock -> table.row(lock.key(), lock.holder(), lock.waiters()));
        table.end();
    }
}
