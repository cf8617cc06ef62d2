package dev.coppice.launcher.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/**
 * Standard error, on which the failure of a command inside a pipe reads like any other. Gogo prints that one itself, in
 * a single write that starts with its own name and the class of the exception.
 */
final class PipeErrors extends FilterOutputStream {
    private static final byte[] GOGO_PREFIX = "gogo: CommandException: ".getBytes(UTF_8);

    PipeErrors(OutputStream err) {
        super(err);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        int prefix = GOGO_PREFIX.length;
        if (length >= prefix && Arrays.equals(bytes, offset, offset + prefix, GOGO_PREFIX, 0, prefix)) {
            out.write("error: ".getBytes(UTF_8));
            out.write(bytes, offset + prefix, length - prefix);
        } else {
            out.write(bytes, offset, length);
        }
    }
}
