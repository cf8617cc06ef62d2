package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Arguments;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Output;
import dev.coppice.shell.internal.command.OutputClosedException;
import dev.coppice.shell.internal.command.Session;
import dev.coppice.shell.internal.command.Table;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.shell.internal.control.SessionVariables;
import dev.coppice.support.Printable;
import dev.coppice.support.Spelling;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.jspecify.annotations.Nullable;

/** All commands, and the sessions that use them. */
final class Shell implements AutoCloseable {
    private static final Duration LONGEST_WAIT_AFTER_INTERRUPT = Duration.ofSeconds(5);

    private final Services services;
    private final List<Command> commands;
    private final Sessions sessions = new Sessions();

    Shell(Services services) {
        this.services = services;
        this.commands = Stream.of(
                        StoreCommands.all(),
                        TransferCommands.all(),
                        FileCommands.all(),
                        DiskCommands.all(),
                        TransactionCommands.all(),
                        MechanismCommands.all(),
                        QueryCommands.all(),
                        MetaCommands.all(),
                        CoppiceCommands.all(),
                        List.of(new Command(
                                "coppice:help", "[COMMAND]", "List the commands, or explain one", this::help)))
                .flatMap(List::stream)
                .toList();
    }

    /**
     * The commands by name. Gogo hands a {@link Function} its words as they were typed, whereas a method would get
     * {@code 007} as the number 7.
     */
    Map<String, Function> functions() {
        Map<String, Function> functions = new LinkedHashMap<>();
        commands.forEach(command -> functions.put(command.name(), (gogo, words) -> run(command, gogo, words)));
        functions.put("coppice:__complete", (gogo, words) -> complete(gogo, asText(words)));
        // Like the one above, these two serve the launcher's prompt, and are not listed.
        functions.put("coppice:__state", (gogo, words) -> sessions.of(gogo).describe());
        functions.put("coppice:__await", (gogo, words) -> {
            sessions.of(gogo).awaitCommands(LONGEST_WAIT_AFTER_INTERRUPT);
            return null;
        });
        return functions;
    }

    boolean hasCommand(String name) {
        return commands.stream().anyMatch(command -> command.name().equals(name));
    }

    /** Returns what the last word of a command line could become. */
    List<String> complete(CommandSession gogo, List<String> words) {
        return new Completion(commands, call(new Arguments(List.of(), Map.of()), gogo)).candidates(words);
    }

    @Override
    public void close() {
        sessions.close();
    }

    private @Nullable Object run(Command command, CommandSession gogo, List<Object> words) {
        try {
            if (Boolean.TRUE.equals(gogo.get(SessionVariables.FAILED_IN_PIPE))) {
                throw new CommandException("not run, since a command before it failed in a pipe");
            }
            Call call = call(Arguments.parse(command, asText(words)), gogo);
            call.session().run(() -> execute(command, call));
            return null;
        } catch (OutputClosedException readerHasEnough) {
            return null;
        } catch (RuntimeException failure) {
            String message = failure.getMessage() == null ? failure.toString() : failure.getMessage();
            boolean transactionEnded =
                    sessions.of(gogo).current().filter(tx -> !tx.isOpen()).isPresent();
            throw new CommandException(
                    Printable.line(
                            command.name() + ": " + message + (transactionEnded ? "; tx:rollback leaves it" : "")),
                    failure);
        }
    }

    private static void execute(Command command, Call call) {
        try {
            if (call.has(Arguments.HELP)) {
                explain(command, call.out());
            } else {
                command.body().accept(call);
            }
        } finally {
            Set<String> notes = call.session().takeQueryNotes();
            call.out().flush();
            notes.forEach(note -> call.out().message("note: " + note));
        }
    }

    private Call call(Arguments arguments, CommandSession gogo) {
        Output out = new Output(
                System.out, System.err, arguments.options().containsKey("--json"), Terminals.channelOf(gogo));
        Session session = sessions.of(gogo);
        return new Call(arguments, session.narrow(services), session, out, gogo.currentDir());
    }

    private static List<String> asText(List<Object> words) {
        if (words.stream().anyMatch(Objects::isNull)) {
            throw new CommandException("a word has no value; put text that has a $ in single quotes");
        }
        if (words.stream()
                .anyMatch(word -> word instanceof Collection || word instanceof Map || word instanceof Function)) {
            throw new CommandException("the shell took [...] or {...} apart; put it in single quotes");
        }
        return words.stream().map(Object::toString).toList();
    }

    private void help(Call call) {
        String topic = call.optionalOperand(0).orElse("");
        List<Command> matches = commands.stream()
                .filter(command -> topic.isEmpty()
                        || command.name().equals(topic)
                        || List.of(command.name().split(":", 2)).contains(topic))
                .toList();
        if (matches.isEmpty()) {
            throw new CommandException("there is no command " + topic
                    + Spelling.nearest(
                                    topic, commands.stream().map(Command::name).toList())
                            .map(near -> " (did you mean " + near + "?)")
                            .orElse("")
                    + "; help lists them, and felix:help lists the container's");
        }
        if (matches.size() == 1) {
            explain(matches.get(0), call.out());
            return;
        }
        Table table = call.out().table("command", "does");
        matches.forEach(command ->
                table.row(command.name(), command.summary().lines().findFirst().orElseThrow()));
        table.end();
    }

    private static void explain(Command command, Output out) {
        out.line("usage: " + command.synopsis());
        command.summary().lines().forEach(out::line);
    }
}
