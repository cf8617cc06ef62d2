package dev.coppice.launcher.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.shell.internal.control.SessionVariables;
import dev.coppice.support.Printable;
import java.io.IOError;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import org.apache.felix.gogo.jline.Parser;
import org.apache.felix.service.command.CommandProcessor;
import org.jline.reader.Candidate;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.UserInterruptException;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;

/** The prompt, with history and completion. Ctrl-C interrupts a command, and Ctrl-D leaves. */
final class Prompt {
    private static final int USUAL_WIDTH = 80;

    private final Interpreter interpreter;

    private Prompt(Interpreter interpreter) {
        this.interpreter = interpreter;
    }

    static int run(CommandProcessor processor, Path history) throws IOException {
        try (Terminal terminal = TerminalBuilder.builder()
                        .system(true)
                        .encoding(UTF_8)
                        .nativeSignals(true)
                        .build();
                Interpreter interpreter =
                        new Interpreter(processor, terminal.input(), terminal.output(), terminal.output(), true)) {
            interpreter.keepOpenThroughInterrupts(terminal.output());
            interpreter.set(".terminal", terminal);
            interpreter.set(SessionVariables.AT_PROMPT, true);

            terminal.handle(Terminal.Signal.INT, signal -> interpreter.interrupt());
            Prompt prompt = new Prompt(interpreter);
            terminal.writer().println("Coppice. help lists the commands, Tab completes, and Ctrl-D leaves.");
            return prompt.loop(LineReaderBuilder.builder()
                    .terminal(terminal)
                    .parser(new Parser())
                    .completer((reader, line, candidates) -> prompt.complete(line, candidates))
                    .variable(LineReader.HISTORY_FILE, history)
                    .variable(LineReader.HISTORY_IGNORE, "*password*")
                    .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
                    .build());
        }
    }

    private int loop(LineReader reader) {
        while (true) {
            try {
                String line = reader.readLine(text());
                measureScreen(reader.getTerminal());
                interpreter.execute(line, "");
            } catch (UserInterruptException lineAbandoned) {
                reader.getTerminal().flush();
            } catch (EndOfFileException end) {
                return 0;
            } catch (Interpreter.Exit exit) {
                return exit.status();
            }
        }
    }

    /** Asking for the width starts a process, which Ctrl-C may kill. So it is done once a line, not for each command. */
    private void measureScreen(Terminal terminal) {
        int reported;
        try {
            reported = terminal.getWidth();
        } catch (IOError killed) {
            reported = 0;
        }
        int width = reported > 0 ? reported : USUAL_WIDTH;
        interpreter.set(SessionVariables.SCREEN_WIDTH, (IntSupplier) () -> width);
    }

    private String text() {
        String state = interpreter.ask("coppice:__state", List.of()).orElse("").toString();
        // JLine expands patterns that start with a percent sign.
        return (state.isEmpty() ? "" : "[" + state.replace("%", "%%") + "] ") + "coppice> ";
    }

    private void complete(ParsedLine line, List<Candidate> candidates) {
        for (Object each : line.wordIndex() == 0 ? interpreter.commandNames() : arguments(line)) {
            String word = each.toString();
            // A name with control characters is not offered, since the terminal would obey them.
            if (word.equals(Printable.line(word))) {
                String shown = word.replaceFirst("^.*/(?=.)", "");
                candidates.add(new Candidate(word, shown, null, null, null, null, !word.endsWith("/")));
            }
        }
    }

    private List<?> arguments(ParsedLine line) {
        List<Object> words = new ArrayList<>(line.words().subList(0, line.wordIndex()));
        words.add(line.word().substring(0, line.wordCursor()));
        return (List<?>) interpreter.ask("coppice:__complete", words).orElse(List.of());
    }
}
