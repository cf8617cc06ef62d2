package dev.coppice.shell.internal;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.ProgressBar;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.transfer.Destination;
import dev.coppice.transfer.ImportOptions;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.Transfer;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** The commands that import and export. The file {@code -} is standard input or output. */
final class TransferCommands {
    private static final String STANDARD_STREAM = "-";
    private static final Set<String> FLAGS = Set.of("text", "append", "replace");
    private static final List<String> QUERY_OPTIONS =
            List.of("--where", "--order", "--descending", "--then", "--limit");

    private TransferCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "store:import",
                        "FILE PATH [--key FIELD] [--append] [--replace] [--type COLUMN=TYPE...] [--text] [--at POINTER]"
                                + " [--columns A,B] [--on-duplicate fail|first|last] [--atomic] [--format csv|tsv|json|jsonl]"
                                + " [--encoding CHARSET] [--delimiter comma|semicolon|tab|pipe] [--decimal point|comma]"
                                + " [--skip-lines N]",
                        """
                        Make each record of a CSV, TSV, JSON or JSON Lines file a child of PATH
                        The whole file is checked before the first write. It may be gzipped, or - for standard input.
                          --key      the field that names a record, such as id or addr.city; without it, records are numbered
                          --append   number the records after the rows that PATH has
                          --replace  first remove everything that PATH has
                          --type     text, number, boolean, date, or a date with its pattern, as in day=date:d/M/yyyy
                          --text     keep every other value as text
                          --at       the JSON Pointer of the part of a document to import
                          --columns  the names of the columns of a file that has no header
                          --atomic   write in one transaction, not in batches""",
                        TransferCommands::importFile),
                new Command(
                        "store:export",
                        "SOURCE FILE [PARAMETER...] " + QueryCommands.QUERY_OPTIONS
                                + " [--columns A,B] [--format csv|tsv|json|jsonl|records]",
                        """
                        Write a subtree, a view or a query to a .csv, .tsv, .json or .jsonl file
                        FILE may end in .gz, or be - for standard output. Only jsonl imports back with every type.
                        The format records is one line of plain JSON for each record.""",
                        TransferCommands::export));
    }

    private static void importFile(Call call) {
        ImportOptions options = optionsOf(call);
        Fqn target = call.path(1);
        Observer observer = new ProgressBar(call.out());
        boolean fromInput = call.operand(0).equals(STANDARD_STREAM);
        ToLongFunction<Tree> work = tree -> fromInput
                ? Transfer.importStream(System.in, tree, target, options, observer)
                : Transfer.importFile(call.file(0), tree, target, options, observer);
        long records;
        if (!call.has("--atomic") || call.session().current().isPresent()) {
            records = work.applyAsLong(call.tree());
        } else if (fromInput || !Files.isRegularFile(call.file(0))) {
            // A stream can be read only once, so a conflict cannot be retried.
            try (Transaction tx = call.store().begin(Isolation.READ_COMMITTED)) {
                records = work.applyAsLong(tx);
                tx.commit();
            }
        } else {
            records = call.store().compute(Isolation.READ_COMMITTED, work::applyAsLong);
        }
        call.out().message("imported " + records + (records == 1 ? " record" : " records") + " into " + target);
    }

    private static ImportOptions optionsOf(Call call) {
        ImportOptions options = ImportOptions.DEFAULTS;
        for (Map.Entry<String, String> option : call.arguments().options().entrySet()) {
            String name = option.getKey().substring(2);
            if (!name.equals("atomic")) {
                options = options.with(name, FLAGS.contains(name) ? "true" : option.getValue());
            }
        }
        return options;
    }

    private static void export(Call call) {
        boolean toOutput = call.operand(1).equals(STANDARD_STREAM);
        Destination place = toOutput ? Destination.stream(call.out().fileContent()) : Destination.file(call.file(1));
        Destination destination =
                call.option("--format").map(place::format).orElse(place).columns(call.names("--columns"));
        // A progress bar would be drawn into the middle of the output.
        Observer shown = toOutput ? note -> call.out().message("note: " + note) : new ProgressBar(call.out());
        boolean wholeSubtree = call.operand(0).startsWith("/")
                && call.operands().size() == 2
                && QUERY_OPTIONS.stream().noneMatch(call::has);
        call.read(tx -> {
            long nodes = wholeSubtree
                    ? Transfer.export(tx, call.path(0), destination, shown)
                    : exportQuery(call, tx, destination, shown);
            if (!toOutput) {
                call.out().message("exported " + nodes + (nodes == 1 ? " node" : " nodes") + " to " + call.operand(1));
            }
        });
    }

    private static long exportQuery(Call call, Transaction tx, Destination destination, Observer observer) {
        Query query = QueryCommands.queryOf(call, 0, 2);
        Queries queries = call.queries().in(tx);
        Supplier<Stream<Fqn>> paths = () -> {
            Results<Row> rows = queries.select(query);
            return StreamSupport.stream(rows.spliterator(), false)
                    .map(Row::path)
                    .onClose(rows::close);
        };
        return Transfer.exportChildren(tx, parentOf(query.source(), queries), paths, destination, observer);
    }

    /** Follows views to the path whose children they show. */
    private static Fqn parentOf(String source, Queries queries) {
        if (source.startsWith("/")) {
            return Fqn.parse(source);
        }
        for (DefinitionInfo info : queries.definitions()) {
            if (info.definition() instanceof Definition.View view && view.name().equals(source)) {
                return parentOf(view.on(), queries);
            }
        }
        throw new CommandException(
                "there is no view '" + source + "'; a path starts with /, and meta:list shows the views");
    }
}
