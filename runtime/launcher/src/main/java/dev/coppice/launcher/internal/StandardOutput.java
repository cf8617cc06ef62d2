package dev.coppice.launcher.internal;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The process's standard output, which remembers whether its reader has gone, as {@code head} does once it has enough. */
final class StandardOutput extends FileOutputStream {
    private static final int FILE_TYPE_MASK = 0xF000;
    private static final int FIFO = 0x1000;
    private static final int SOCKET = 0xC000;

    /** Volatile, since each command writes on a thread of its own. */
    private volatile boolean readerGone;

    StandardOutput() {
        super(FileDescriptor.out);
    }

    boolean isReaderGone() {
        return readerGone;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        try {
            super.write(bytes, offset, length);
        } catch (IOException failure) {
            readerGone = isPipe() || String.valueOf(failure.getMessage()).contains("pipe");
            throw failure;
        }
    }

    /** The message of a failed write is in the user's language, so the kind of file tells more. */
    private static boolean isPipe() {
        try {
            int type = (Integer) Files.getAttribute(Path.of("/dev/stdout"), "unix:mode") & FILE_TYPE_MASK;
            return type == FIFO || type == SOCKET;
        } catch (IOException | UnsupportedOperationException | IllegalArgumentException notUnix) {
            return false;
        }
    }
}
