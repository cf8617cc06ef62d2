package dev.coppice.shell.internal;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Page;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.Statement;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Listing;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The {@code query:} commands. */
final class QueryCommands {
    static final String QUERY_OPTIONS = "[--where EXPR] [--order ATTR] [--descending] [--then KEY...] [--limit N]";

    private static final int PAGE_ROWS = 100;

    private QueryCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "query:select",
                        "SOURCE [PARAMETER...] " + QUERY_OPTIONS + " " + Listing.OPTIONS + " [--page] [--after TOKEN] "
                                + Summaries.OPTIONS + " [--explain] [--json]",
                        """
                        Find children of a path, or rows of a view
                        In EXPR, attributes are variables: --where 'age > 10 && kind == "ash"'. A PARAMETER such as least:=10 sets $least.
                        --then ATTR or --then ATTR:desc adds a sort key. --page prints --limit rows, and a token for --after.
                        With --group, the order and the limit are those of the groups: --group land --count --order count.""",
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
        Summaries summaries = new Summaries(call);
        boolean paged = call.has("--page") || call.has("--after");
        if (paged && (summaries.areWanted() || call.has("--skip") || call.has("--all"))) {
            throw new CommandException(
                    "--page and --after cannot be combined with --skip, --all, groups or aggregates");
        }
        if (call.has("--explain")) {
            call.out().value(summaries.explain(query));
        } else if (summaries.areWanted()) {
            summaries.print(query);
        } else if (paged) {
            printPage(call, call.has("--limit") ? query : query.limit(PAGE_ROWS));
        } else {
            Listing listing = new Listing(call);
            print(call, listing, call.queries().select(query.limit(listing.rowsNeeded())));
        }
    }

    private static void printPage(Call call, Query query) {
        Queries queries = call.queries();
        Page page =
                call.option("--after").map(token -> queries.page(query, token)).orElseGet(() -> queries.page(query));
        new Listing(call).printPage(page.rows(), page.next(), call.tree());
    }

    private static void call(Call call) {
        Object result = call.queries()
                .call(
                        call.operand(0),
                        call.operands().stream()
                                .skip(1)
                                .map(QueryCommands::argumentOf)
                                .toArray());
        printResult(call, result);
    }

    /** No result prints nothing, except in JSON. */
    static void printResult(Call call, @Nullable Object result) {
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
        if (call.has("--then") && call.option("--order").orElse("").isEmpty()) {
            throw new CommandException("--then needs --order, which gives the first sort key");
        }
        return new Query(
                Call.parseSource(call.operand(source)),
                call.option("--where").orElse(""),
                call.option("--order").orElse(""),
                call.has("--descending"),
                call.number("--limit", 0, Long.MAX_VALUE, Long.MAX_VALUE),
                call.assignments(firstParameter),
                call.values("--then").stream().map(QueryCommands::sortKeyOf).toList());
    }

    private static Query.SortKey sortKeyOf(String word) {
        return new Query.SortKey(word.replaceFirst(":(asc|desc)\\z", ""), word.endsWith(":desc"));
    }

    private static void print(Call call, Listing listing, Results<Row> results) {
        try (results) {
            listing.print(results.iterator(), call.tree(), true);
        }
    }
}
