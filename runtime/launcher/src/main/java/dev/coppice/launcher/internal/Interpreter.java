package dev.coppice.launcher.internal;

import dev.coppice.support.IoErrors;
import dev.coppice.support.Printable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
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

/** A Gogo session, with the built-in commands of Gogo's own shell and errors of one line. */
final class Interpreter implements AutoCloseable {
    private static final List<String> POSIX =
            List.of("cat", "clear", "date", "echo", "grep", "head", "sleep", "sort", "tail", "wc");
    private static final List<String> PROCEDURAL =
            List.of("break", "continue", "each", "if", "not", "throw", "try", "until", "while");

    /** Thrown by {@code exit}. */
    static final class Exit extends Exception {
        private static final long serialVersionUID = 1L;
        final int status;

        Exit(int status) {
            this.status = status;
        }
    }

    final CommandSession session;

    Interpreter(CommandProcessor processor, InputStream in, OutputStream out, OutputStream err, boolean errIsTerminal) {
        session = processor.createSession(in, out, err);
        session.currentDir(Path.of("").toAbsolutePath());
        session.put("SCOPE", "coppice:*");
        session.put(".coppice.terminal", errIsTerminal);
        // A * or ? in a name or an expression is text.
        session.put(CommandSession.OPTION_NO_GLOB, true);
        POSIX.forEach(name -> define(name, (same, words) -> {
            new Posix(processor)
                    ._main(same, withName(name, words).map(String::valueOf).toArray(String[]::new));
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
            Object result = session.execute(line);
            if (result != null) {
                session.getConsole()
                        .println(Printable.text(
                                session.format(result, Converter.INSPECT).toString()));
            }
            return true;
        } catch (Exit exit) {
            throw exit;
        } catch (Exception failure) {
            System.getLogger(Interpreter.class.getName())
                    .log(System.Logger.Level.ERROR, place + describe(failure), failure);
            return false;
        }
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

    private static String describe(Throwable failure) {
        if (failure instanceof ExecutionException && failure.getCause() != null) {
            return describe(failure.getCause());
        }
        if (failure instanceof CommandNotFoundException unknown) {
            return "there is no command '" + unknown.getCommand() + "'; help lists the commands";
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
