package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Progress;
import dev.coppice.store.CheckReport;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import dev.coppice.transfer.ImportOptions;
import dev.coppice.transfer.Transfer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToLongFunction;

/** The {@code store:} commands that read and write files. */
final class FileCommands {
    private FileCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "store:import",
                        "FILE PATH [--key FIELD] [--at POINTER] [--text] [--columns A,B] [--on-duplicate fail|first|last]"
                                + " [--atomic] [--format csv|tsv|json|jsonl] [--encoding CHARSET]"
                                + " [--delimiter comma|semicolon|tab|pipe] [--decimal point|comma] [--skip-lines N]",
                        """
                        Make each record of a CSV, TSV, JSON or JSON Lines file a child of PATH
                        The whole file is checked before the first write.
                          --key      the field that names a record; without it, records are numbered
                          --at       the JSON Pointer of the part of a document to import
                          --text     keep every value as text
                          --columns  the names of the columns of a file that has no header
                          --atomic   write in one transaction, not in batches""",
                        FileCommands::importFile),
                new Command("store:export", "PATH FILE", """
                        Write a subtree to a .csv, .tsv, .json or .jsonl file
                        Only .jsonl imports back with every type.""", FileCommands::export),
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

    private static void importFile(Call call) {
        ImportOptions options = optionsOf(call);
        Fqn target = call.path(1);
        ToLongFunction<Tree> work =
                tree -> Transfer.importFile(call.file(0), tree, target, options, new Progress(call.out()));
        long records = call.has("--atomic") && call.session().current().isEmpty()
                ? call.store().compute(Isolation.READ_COMMITTED, work::applyAsLong)
                : work.applyAsLong(call.tree());
        call.out().message("imported " + records + (records == 1 ? " record" : " records") + " into " + target);
    }

    private static ImportOptions optionsOf(Call call) {
        ImportOptions options = ImportOptions.DEFAULTS;
        for (Map.Entry<String, String> option : call.arguments().options().entrySet()) {
            String name = option.getKey().substring(2);
            if (!name.equals("atomic")) {
                options = options.with(name, name.equals("text") ? "true" : option.getValue());
            }
        }
        return options;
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

    private static void export(Call call) {
        long nodes = Transfer.export(call.tree(), call.path(0), call.file(1), new Progress(call.out()));
        call.out().message("exported " + nodes + (nodes == 1 ? " node" : " nodes") + " to " + call.operand(1));
    }
}
