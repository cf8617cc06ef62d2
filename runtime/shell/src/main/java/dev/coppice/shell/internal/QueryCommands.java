package dev.coppice.shell.internal;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.query.Statement;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Table;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.List;
import java.util.Map;

/** The {@code query:} commands. */
final class QueryCommands {
    private static final String SHAPE = "[--where EXPR] [--order ATTR] [--descending] [--limit N]";

    private QueryCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "query:select",
                        "SOURCE [PARAMETER...] " + SHAPE + " [--count] [--explain] [--json]",
                        """
                        Find children of a path, or rows of a view
                        In EXPR, attributes are variables: --where 'age > 10 && kind == "ash"'. A PARAMETER such as least:=10 sets $least.""",
                        QueryCommands::select),
                new Command("query:call", "NAME [ARG...] [--json]", """
                        Run a function or a procedure
                        An ARG that is a JSON number, boolean, list or string is taken as that, and any other as text.""", QueryCommands::call),
                new Command(
                        "query:prepare",
                        "NAME SOURCE " + SHAPE,
                        "Compile a query, and hold what it uses",
                        QueryCommands::prepare),
                new Command(
                        "query:run",
                        "NAME [PARAMETER...] [--count] [--json]",
                        "Run a prepared query",
                        QueryCommands::run),
                new Command("query:close", "NAME", "Close a prepared query", QueryCommands::close));
    }

    private static void select(Call call) {
        Query query = queryOf(call, 0);
        for (Map.Entry<String, Object> parameter : call.assignments(1).entrySet()) {
            query = query.with(parameter.getKey(), parameter.getValue());
        }
        if (call.has("--explain")) {
            call.out().value(call.queries().explain(query));
        } else if (call.has("--count")) {
            call.out().value(call.queries().count(query));
        } else {
            print(call, call.queries().select(query));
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
        call.session().statements().put(name, call.queries().prepare(name, queryOf(call, 1)));
    }

    private static void run(Call call) {
        Statement prepared = statementOf(call);
        Statement statement = call.session().current().map(prepared::in).orElse(prepared);
        if (call.has("--count")) {
            call.out().value(statement.count(call.assignments(1)));
        } else {
            print(call, statement.select(call.assignments(1)));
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

    private static Query queryOf(Call call, int operand) {
        return new Query(
                Call.parseSource(call.operand(operand)),
                call.option("--where").orElse(""),
                call.option("--order").orElse(""),
                call.has("--descending"),
                call.number("--limit", 0, Long.MAX_VALUE, Long.MAX_VALUE),
                Map.of());
    }

    private static void print(Call call, Results<Row> results) {
        try (results) {
            Table table = call.out().table("name", "attributes");
            results.forEach(row -> table.row(row.name(), row.attributes()));
            table.end();
        }
    }
}
