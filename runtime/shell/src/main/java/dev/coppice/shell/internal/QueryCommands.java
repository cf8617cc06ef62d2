package dev.coppice.shell.internal;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.Statement;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Listing;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.List;

/** The {@code query:} commands. */
final class QueryCommands {
    static final String QUERY_OPTIONS = "[--where EXPR] [--order ATTR] [--descending] [--limit N]";

    private QueryCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "query:select",
                        "SOURCE [PARAMETER...] " + QUERY_OPTIONS + " " + Listing.OPTIONS
                                + " [--count] [--explain] [--json]",
                        """
                        Find children of a path, or rows of a view
                        In EXPR, attributes are variables: --where 'age > 10 && kind == "ash"'. A PARAMETER such as least:=10 sets $least.""",
                        QueryCommands::select),
                new Command("query:call", "NAME [ARG...] [--json]", """
                        Run a function or a procedure
                        An ARG that is a JSON number, boolean, list or string is taken as that, and any other as text.""", QueryCommands::call),
                new Command(
                        "query:prepare",
                        "NAME SOURCE " + QUERY_OPTIONS,
                        "Compile a query, and hold what it uses",
                        QueryCommands::prepare),
                new Command(
                        "query:run",
                        "NAME [PARAMETER...] " + Listing.OPTIONS + " [--count] [--json]",
                        "Run a prepared query",
                        QueryCommands::run),
                new Command("query:close", "NAME", "Close a prepared query", QueryCommands::close));
    }

    private static void select(Call call) {
        Query query = queryOf(call, 0, 1);
        if (call.has("--explain")) {
            call.out().value(call.queries().explain(query));
        } else if (call.has("--count")) {
            call.out().value(call.queries().count(query));
        } else {
            Listing listing = new Listing(call);
            print(call, listing, call.queries().select(query.limit(listing.rowsNeeded())));
        }
    }

    private static void call(Call call) {
        Object result = call.queries()
                .call(
                        call.operand(0),
                        call.operands().stream()
                                .skip(1)
                                .map(QueryCommands::argumentOf)
                                .toArray());
        if (result != null) {
            call.out().value(result);
        } else if (call.out().isJson()) {
            call.out().line("null");
        }
    }

    private static Object argumentOf(String word) {
        try {
            return JsonValues.parse(word);
        } catch (IllegalArgumentException notJson) {
            return word;
        }
    }

    private static void prepare(Call call) {
        String name = call.operand(0);
        if (call.session().statements().containsKey(name)) {
            throw new CommandException("a statement named '" + name + "' is open; use query:close, or another name");
        }
        call.session().statements().put(name, call.queries().prepare(name, queryOf(call, 1, 2)));
    }

    private static void run(Call call) {
        Statement prepared = statementOf(call);
        Statement statement = call.session().current().map(prepared::in).orElse(prepared);
        if (call.has("--count")) {
            call.out().value(statement.count(call.assignments(1)));
        } else {
            print(call, new Listing(call), statement.select(call.assignments(1)));
        }
    }

    private static void close(Call call) {
        statementOf(call).close();
        call.session().statements().remove(call.operand(0));
    }

    private static Statement statementOf(Call call) {
        Statement statement = call.session().statements().get(call.operand(0));
        if (statement == null) {
            throw new CommandException(
                    "this shell has no statement '" + call.operand(0) + "'; query:prepare makes one");
        }
        return statement;
    }

    /** Reads a query from its options, and from the operands with its source and its first parameter. */
    static Query queryOf(Call call, int source, int firstParameter) {
        return new Query(
                Call.parseSource(call.operand(source)),
                call.option("--where").orElse(""),
                call.option("--order").orElse(""),
                call.has("--descending"),
                call.number("--limit", 0, Long.MAX_VALUE, Long.MAX_VALUE),
                call.assignments(firstParameter));
    }

    private static void print(Call call, Listing listing, Results<Row> results) {
        try (results) {
            listing.print(results.iterator(), call.tree(), true);
        }
    }
}
