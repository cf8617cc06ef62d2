package dev.coppice.shell.internal.command;

import dev.coppice.query.Queries;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.transfer.internal.json.JsonValues;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
        return arguments.values().containsKey(option);
    }

    public Optional<String> option(String name) {
        return Optional.ofNullable(arguments.options().get(name));
    }

    /** The values of an option that may be repeated. Empty if it is not given. */
    public List<String> values(String option) {
        return arguments.values().getOrDefault(option, List.of());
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

    /** The names that an option lists with commas between them, each once. Empty if it is not given. */
    public List<String> names(String option) {
        List<String> names = option(option).stream()
                .flatMap(list -> Arrays.stream(list.split(",", -1)))
                .map(String::strip)
                .distinct()
                .toList();
        if (names.contains("")) {
            throw new CommandException(option + " takes names with commas between them, as in " + option + " a,b");
        }
        return names;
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

    /** Returns a path as the store spells it, or the name of a view as it is. */
    public static String parseSource(String text) {
        return text.startsWith("/") ? parsePath(text).toString() : text;
    }

    /** Reads the operands from that one on as {@code name=text} and {@code name:=JSON}. */
    public Map<String, Object> assignments(int first) {
        Map<String, Object> values = new LinkedHashMap<>();
        for (String assignment : operands().subList(first, operands().size())) {
            int sign = assignment.indexOf('=');
            boolean typed = sign > 0 && assignment.charAt(sign - 1) == ':';
            int nameEnd = typed ? sign - 1 : sign;
            if (nameEnd <= 0) {
                throw new CommandException(
                        "'" + assignment + "' is not name=text or name:=JSON; quote text that has spaces");
            }
            String name = assignment.substring(0, nameEnd);
            String text = assignment.substring(sign + 1);
            if (values.put(name, typed ? parseJson(name, text) : text) != null) {
                throw new CommandException("'" + name + "' is given twice");
            }
        }
        return values;
    }

    private static Object parseJson(String name, String text) {
        try {
            return JsonValues.parse(text);
        } catch (IllegalArgumentException malformed) {
            throw new CommandException(
                    name + ":=" + text + " is not a JSON number, boolean or list; write " + name
                            + "=... for text, and put a list in single quotes",
                    malformed);
        }
    }

    /** The queries of this shell, in the current transaction if there is one. */
    public Queries queries() {
        Queries own = session.attach(services.require(Queries.class));
        return session.current().map(own::in).orElse(own);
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
        session.current()
                .ifPresentOrElse(
                        tx -> tx.atomically(same -> {
                            work.accept(same);
                            return true;
                        }),
                        () -> store().update(work));
    }
}
