package dev.coppice.launcher.internal;

import dev.coppice.store.Tree;
import java.io.Closeable;
import java.io.IOException;
import java.io.LineNumberReader;
import java.io.Reader;
import org.apache.felix.gogo.runtime.EOFError;
import org.apache.felix.gogo.runtime.Parser;
import org.apache.felix.gogo.runtime.SyntaxError;
import org.jspecify.annotations.Nullable;

/** Splits a script into commands. One goes on over further lines while a quote or a bracket is open. */
final class CommandReader implements Closeable {
    /** Enough for the largest value, or less in a heap that has no room for Gogo's many copies of a command. */
    static final int MAX_CHARS =
            (int) Math.min(Tree.MAX_NODE_BYTES, Runtime.getRuntime().maxMemory() / 64);

    private static final char BYTE_ORDER_MARK = '\uFEFF';

    private static final int NOTHING = -1;

    private final LineNumberReader text;
    private boolean started;

    CommandReader(Reader text) {
        this.text = new LineNumberReader(text);
    }

    /** The number of the line on which the next command starts. */
    int lineNumber() {
        return text.getLineNumber() + 1;
    }

    /**
     * Returns the next command, or null at the end. Reads no further, so a pipe's commands run as they arrive.
     *
     * @throws IOException if it cannot be read, or is longer than {@link #MAX_CHARS}
     */
    @Nullable
    String next() throws IOException {
        int firstLine = lineNumber();
        StringBuilder command = new StringBuilder();
        // Parsing again after every line would take quadratic time, so it waits for the character that was missing.
        int awaited = NOTHING;
        for (int next = text.read(); next >= 0; next = text.read()) {
            awaited = next == awaited ? NOTHING : awaited;
            if (next == '\n' && awaited == NOTHING) {
                EOFError unfinished = whyUnfinished(command);
                if (unfinished == null) {
                    return command.toString();
                }
                String repair = String.valueOf(unfinished.repair());
                awaited = repair.matches("['\")}\\]]") ? repair.charAt(0) : NOTHING;
            }
            if (command.length() == MAX_CHARS) {
                throw new IOException("the command on line " + firstLine + " is too long: one may have " + MAX_CHARS
                        + " characters in this heap; close its quotes, or bring large values in with store:import");
            }
            if (started || next != BYTE_ORDER_MARK) {
                command.append((char) next);
            }
            started = true;
        }
        return command.isEmpty() ? null : command.toString();
    }

    @Override
    public void close() throws IOException {
        text.close();
    }

    private static @Nullable EOFError whyUnfinished(CharSequence command) {
        try {
            new Parser(command.toString()).program();
            return null;
        } catch (SyntaxError error) {
            return error instanceof EOFError end ? end : null;
        }
    }
}
