package dev.coppice.launcher.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.LineNumberReader;
import java.io.Reader;
import java.io.StringReader;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import org.apache.felix.gogo.runtime.EOFError;
import org.apache.felix.gogo.runtime.Parser;
import org.apache.felix.gogo.runtime.SyntaxError;
import org.apache.felix.service.command.CommandProcessor;
import org.jspecify.annotations.Nullable;

/** Commands from {@code -c}, a file or a pipe. Each runs as soon as it is whole, and the first error ends the run. */
final class Script implements AutoCloseable {
    private final LineNumberReader lines;
    private final @Nullable Path file;
    private final InputStream commandInput;

    private Script(Reader text, @Nullable Path file, InputStream commandInput) {
        this.lines = new LineNumberReader(text);
        this.file = file;
        this.commandInput = commandInput;
    }

    /** Returns null if a person is to type the commands. */
    static @Nullable Script of(Options options) {
        Path file = options.script();
        if (options.commands() != null) {
            return new Script(new StringReader(options.commands()), null, System.in);
        }
        if (file != null) {
            try {
                return new Script(
                        new InputStreamReader(new FileInputStream(file.toFile()), UTF_8.newDecoder()), file, System.in);
            } catch (FileNotFoundException failure) {
                throw new IllegalArgumentException(
                        "cannot read the script " + failure.getMessage() + "; for commands, use -c", failure);
            }
        }
        return Boolean.getBoolean("coppice.interactive")
                ? null
                : new Script(new InputStreamReader(System.in, UTF_8.newDecoder()), null, InputStream.nullInputStream());
    }

    int run(CommandProcessor processor) throws IOException {
        try (Interpreter interpreter = new Interpreter(
                processor,
                commandInput,
                new FileOutputStream(FileDescriptor.out),
                new FileOutputStream(FileDescriptor.err),
                Boolean.getBoolean("coppice.terminal"))) {
            if (file != null) {
                interpreter.session.put(
                        "here", String.valueOf(file.toAbsolutePath().getParent()));
            }
            while (true) {
                String place = file == null ? "" : file + ":" + (lines.getLineNumber() + 1) + ": ";
                String command = nextCommand();
                if (command == null) {
                    return 0;
                }
                if (!interpreter.execute(command, place)) {
                    return 1;
                }
            }
        } catch (Interpreter.Exit exit) {
            return exit.status;
        } catch (CharacterCodingException failure) {
            throw new IOException("the commands are not UTF-8 text; save them as that", failure);
        }
    }

    @Override
    public void close() throws IOException {
        lines.close();
    }

    private @Nullable String nextCommand() throws IOException {
        String first = lines.readLine();
        if (first == null) {
            return null;
        }
        StringBuilder command =
                new StringBuilder(lines.getLineNumber() == 1 ? first.replaceFirst("^\uFEFF", "") : first);
        while (goesOn(command.toString())) {
            String next = lines.readLine();
            if (next == null) {
                break;
            }
            command.append('\n').append(next);
        }
        return command.toString();
    }

    private static boolean goesOn(String command) {
        try {
            new Parser(command).program();
            return false;
        } catch (SyntaxError error) {
            return error instanceof EOFError;
        }
    }
}
