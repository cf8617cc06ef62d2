package dev.coppice.shell.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.support.Printable;
import java.util.Arrays;

/** Makes UTF-8 that arrives in pieces safe for a terminal. A piece may end in the middle of a character. */
final class ControlFilter {
    private byte[] unfinished = new byte[0];

    byte[] escape(byte[] piece, int offset, int length) {
        byte[] bytes = Arrays.copyOf(unfinished, unfinished.length + length);
        System.arraycopy(piece, offset, bytes, unfinished.length, length);
        // Every export ends in a line feed, so whatever follows the last ASCII byte can wait for the next piece.
        int end = bytes.length;
        while (end > 0 && (bytes[end - 1] < 0 || bytes[end - 1] == '\r')) {
            end--;
        }
        unfinished = Arrays.copyOfRange(bytes, end, bytes.length);
        return Printable.text(new String(bytes, 0, end, UTF_8).replace("\r\n", "\n"))
                .getBytes(UTF_8);
    }
}
