package dev.coppice.launcher.internal;

import dev.coppice.shell.internal.control.SessionVariables;
import dev.coppice.support.IoErrors;
import dev.coppice.support.Printable;
import dev.coppice.support.Spelling;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.felix.gogo.jline.Posix;
import org.apache.felix.gogo.jline.Procedural;
import org.apache.felix.gogo.runtime.CommandNotFoundException;
import org.apache.felix.gogo.runtime.SyntaxError;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Converter;
import org.apache.felix.service.command.Function;
import org.apache.felix.service.command.Job;
import org.apache.felix.service.command.Process;

/** A Gogo session, with the built-in commands of Gogo's own shell and errors of one line. */
final class Interpreter implements AutoCloseable {
    private static final List<String> POSIX =
            List.of("cat", "clear", "date", "echo", "grep", "head", "sleep", "sort", "tail", "wc");
    private static final List<String> PROCEDURAL =
            List.of("break", "continue", "each", "if", "not", "throw", "try", "until", "while");

    /** Thrown by {@code exit}. */
    static final class Exit extends Exception {
        private static final long serialVersionUID = 1L;
        private final int status;

        Exit(int status) {
            this.status = status;
        }

        int status() {
            return status;
        }
    }

    private static final System.Logger LOG = System.getLogger(Interpreter.class.getName());

    /** Where Gogo leaves the exceptions of all but the last command of the pipe that has just ended. */
    private static final String PIPE_EXCEPTION = "pipe-exception";

    private final CommandSession session;

    Interpreter(CommandProcessor processor, InputStream in, OutputStream out, OutputStream err, boolean errIsTerminal) {
        session = processor.createSession(in, out, new PipeErrors(err));
        session.currentDir(Path.of("").toAbsolutePath());
        session.put("SCOPE", "coppice:*");
        session.put(SessionVariables.ERROR_IS_TERMINAL, errIsTerminal);
        session.setJobListener((job, before, after) -> {
            if (after == Job.Status.Done) {
                notePipeFailure();
            }
        });
        // A * or ? in a name or an expression is text.
        session.put(CommandSession.OPTION_NO_GLOB, true);
        POSIX.forEach(name -> define(name, (same, words) -> {
            new Posix(processor)
                    ._main(
                            same,
                            withName(name, name.equals("grep") ? withColourChoice(words) : words)
                                    .map(String::valueOf)
                                    .toArray(String[]::new));
            return null;
        }));
        PROCEDURAL.forEach(name -> define(
                name, (same, words) -> runProcedural(withName(name, words).toArray())));
        define("exit", (same, words) -> {
            throw new Exit(words.isEmpty() ? 0 : Integer.parseInt(words.get(0).toString()));
        });
    }

    /** Runs a line and says whether it succeeded. If not, the error has been shown after the given place. */
    boolean execute(String line, String place) throws Exit {
        try {
            session.put(SessionVariables.FAILED_IN_PIPE, false);
            new QuotingCheck(note -> LOG.log(System.Logger.Level.WARNING, place + note)).check(line);
            Object result = session.execute(line);
            if (result != null) {
                session.getConsole()
                        .println(Printable.text(
                                session.format(result, Converter.INSPECT).toString()));
            }
            return !Boolean.TRUE.equals(session.get(SessionVariables.FAILED_IN_PIPE));
        } catch (Exit exit) {
            throw exit;
        } catch (Exception failure) {
            if (failure instanceof InterruptedException || failure instanceof CancellationException) {
                awaitCommands();
            }
            LOG.log(System.Logger.Level.ERROR, place + describe(failure), failure);
            return false;
        }
    }

    void set(String variable, Object value) {
        session.put(variable, value);
    }

    /** Sends the output of commands to a terminal, in a way that survives their being interrupted. */
    void keepOpenThroughInterrupts(OutputStream terminal) {
        UninterruptibleChannel.install(session, new PipeErrors(terminal));
    }

    /** Calls one of the shell bundle's unlisted commands. Returns nothing if that fails, or the bundle is stopped. */
    Optional<Object> ask(String command, List<Object> words) {
        try {
            return session.get(command) instanceof Function function
                    ? Optional.ofNullable(function.execute(session, words))
                    : Optional.empty();
        } catch (Exception noAnswer) {
            return Optional.empty();
        }
    }

    /** The names of the commands that a person may type. */
    List<String> commandNames() {
        return Stream.of((Collection<?>) session.get(".commands"), List.of("help", "exit"), POSIX, PROCEDURAL)
                .flatMap(Collection::stream)
                .map(Object::toString)
                .filter(name -> !name.contains(":_"))
                .toList();
    }

    /** Waits a little for interrupted commands. Gogo does not, and their last messages would come too late. */
    void awaitCommands() {
        ask("coppice:__await", List.of());
    }

    void interrupt() {
        Job job = session.foregroundJob();
        if (job != null) {
            job.interrupt();
        }
    }

    @Override
    public void close() {
        session.close();
    }

    private void notePipeFailure() {
        if (session.get(PIPE_EXCEPTION) instanceof Exception failures
                && Arrays.stream(failures.getSuppressed()).anyMatch(Interpreter::countsAsFailure)) {
            session.put(SessionVariables.FAILED_IN_PIPE, true);
        }
    }

    /** The shell bundle's exception is private to it, and so is known here by its name alone. */
    private static boolean countsAsFailure(Throwable failure) {
        return failure instanceof CommandNotFoundException
                || failure instanceof Error
                || failure.getClass().getName().startsWith("dev.coppice.shell.");
    }

    /** Gogo's grep colours whatever goes to the session's output, terminal or not. A later --color overrides this one. */
    private List<Object> withColourChoice(List<Object> words) {
        boolean onScreen = session.get(SessionVariables.SCREEN_WIDTH) != null
                && Process.Utils.current().isTty(1)
                && Process.Utils.current().job().parent() == null;
        return onScreen
                ? words
                : Stream.concat(Stream.of("--color=never"), words.stream()).toList();
    }

    /** A name is compared without its scope too, since the scope may be left out or be the mistake. */
    private Optional<String> nearestCommand(String typed) {
        List<String> names = commandNames().stream()
                .sorted(Comparator.comparing(name -> name.startsWith("felix:") || name.startsWith("gogo:")))
                .toList();
        Map<String, String> byBareName = new LinkedHashMap<>();
        names.forEach(name -> byBareName.putIfAbsent(name.substring(name.indexOf(':') + 1), name));
        String bare = typed.substring(typed.indexOf(':') + 1);
        return Spelling.nearest(typed, names)
                .or(() -> Spelling.nearest(bare, byBareName.keySet()).map(byBareName::get));
    }

    private String describe(Throwable failure) {
        if (failure instanceof ExecutionException && failure.getCause() != null) {
            return describe(failure.getCause());
        }
        if (failure instanceof CommandNotFoundException unknown) {
            return "there is no command '" + unknown.getCommand() + "'"
                    + nearestCommand(unknown.getCommand())
                            .map(near -> " (did you mean " + near + "?)")
                            .orElse("") + "; help lists the commands";
        }
        if (failure instanceof SyntaxError || failure instanceof EOFException) {
            return "syntax error: " + failure.getMessage() + "; put text with special characters in single quotes";
        }
        if (failure instanceof OutOfMemoryError) {
            return "out of memory; raise the heap, as in JAVA_OPTS=-Xmx2g";
        }
        if (failure instanceof InterruptedException || failure instanceof CancellationException) {
            return "interrupted";
        }
        if (failure instanceof IOException io) {
            return IoErrors.describe(io);
        }
        return failure.getMessage() == null ? failure.toString() : failure.getMessage();
    }

    private void define(String name, Function function) {
        // The scope keeps a command apart from the variable of its name, such as the one that turns tracing on.
        session.put("*:" + name, function);
    }

    private Object runProcedural(Object[] words) throws Exception {
        try {
            return new Procedural()._main(session, words);
        } catch (Exception | Error failure) {
            throw failure;
        } catch (Throwable other) {
            throw new ExecutionException(other);
        }
    }

    private static Stream<Object> withName(String name, List<Object> words) {
        return Stream.concat(Stream.of(name), words.stream());
    }
}
