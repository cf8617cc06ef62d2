package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.store.CheckReport;
import dev.coppice.store.Store;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The {@code store:} commands that back up, restore and check the store. */
final class FileCommands {
    private FileCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "store:backup",
                        "FILE",
                        "Write one snapshot of everything to a file, while others go on",
                        call -> call.out()
                                .message(
                                        "backed up " + outsideTransactions(call).backup(call.file(0)) + " nodes to "
                                                + call.operand(0))),
                new Command(
                        "store:restore",
                        "FILE",
                        "Fill an empty store from a backup",
                        call -> call.out()
                                .message("restored " + outsideTransactions(call).restore(call.file(0)) + " nodes")),
                new Command(
                        "store:check",
                        "[--json]",
                        "Verify the tree, the checksums and the indexes",
                        FileCommands::check));
    }

    private static Store outsideTransactions(Call call) {
        if (call.session().current().isPresent()) {
            throw new CommandException("it works on committed data alone; end the current transaction first");
        }
        return call.store();
    }

    private static void check(Call call) {
        CheckReport report = call.store().check();
        List<String> problems = report.problems();
        if (call.out().isJson()) {
            call.out()
                    .value(new TreeMap<>(
                            Map.of("nodes", report.nodes(), "ok", problems.isEmpty(), "problems", problems)));
        } else {
            (problems.isEmpty() ? List.of("ok: " + report.nodes() + " nodes checked") : problems)
                    .forEach(call.out()::line);
        }
        if (!problems.isEmpty()) {
            throw new CommandException("the store is damaged: " + problems.get(0));
        }
    }
}
