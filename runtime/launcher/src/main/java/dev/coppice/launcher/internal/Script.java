package dev.coppice.launcher.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.shell.internal.control.SessionVariables;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.StringReader;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import org.apache.felix.service.command.CommandProcessor;
import org.jspecify.annotations.Nullable;

/** Commands from {@code -c}, a file or a pipe. Each runs as soon as it is whole, and the first error ends the run. */
final class Script implements AutoCloseable {
    private final CommandReader commands;
    private final @Nullable Path file;
    private final InputStream commandInput;

    // Both are volatile, since the thread that shuts the JVM down uses them. It sets stopped before it reads running,
    // and run() sets running before it reads stopped, so at least one of the two sees the other.
    private volatile @Nullable Interpreter running;
    private volatile boolean stopped;

    private Script(Reader text, @Nullable Path file, InputStream commandInput) {
        this.commands = new CommandReader(text);
        this.file = file;
        this.commandInput = commandInput;
    }

    /** Returns null if a person is to type the commands. */
    static @Nullable Script of(Options options) {
        Path file = options.script();
        // Gogo has replaced System.in by a stream that reads from the running command's input, which is this one.
        InputStream standardInput = new FileInputStream(FileDescriptor.in);
        if (options.commands() != null) {
            return new Script(new StringReader(options.commands()), null, standardInput);
        }
        if (file != null) {
            try {
                return new Script(
                        new InputStreamReader(new FileInputStream(file.toFile()), UTF_8.newDecoder()),
                        file,
                        standardInput);
            } catch (FileNotFoundException failure) {
                throw new IllegalArgumentException(
                        "cannot read the script " + failure.getMessage() + "; for commands, use -c", failure);
            }
        }
        return Boolean.getBoolean("coppice.interactive")
                ? null
                : new Script(
                        new InputStreamReader(standardInput, UTF_8.newDecoder()), null, InputStream.nullInputStream());
    }

    int run(CommandProcessor processor) throws IOException {
        StandardOutput out = new StandardOutput();
        try (Interpreter interpreter = new Interpreter(
                processor,
                commandInput,
                out,
                new FileOutputStream(FileDescriptor.err),
                Boolean.getBoolean("coppice.terminal"))) {
            running = interpreter;
            interpreter.set(SessionVariables.OUTPUT_CLOSED, (BooleanSupplier) out::isReaderGone);
            int width = Integer.getInteger("coppice.width", 0);
            if (width > 0) {
                interpreter.set(SessionVariables.SCREEN_WIDTH, (IntSupplier) () -> width);
            }
            if (file != null) {
                interpreter.set("here", String.valueOf(file.toAbsolutePath().getParent()));
            }
            while (true) {
                String place = file == null ? "" : file + ":" + commands.lineNumber() + ": ";
                String command = commands.next();
                if (command == null) {
                    return 0;
                }
                if (stopped || !interpreter.execute(command, place)) {
                    return 1;
                }
            }
        } catch (Interpreter.Exit exit) {
            return exit.status();
        } catch (CharacterCodingException failure) {
            throw new IOException("the commands are not UTF-8 text; save them as that", failure);
        }
    }

    /** Interrupts the running command, and waits a little for it to say what it has left undone. */
    void stop() {
        stopped = true;
        Interpreter interpreter = running;
        if (interpreter != null) {
            interpreter.interrupt();
            interpreter.awaitCommands();
        }
    }

    @Override
    public void close() throws IOException {
        commands.close();
    }
}
