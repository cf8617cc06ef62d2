package dev.coppice.disk.internal.io;

import java.io.Closeable;
import java.io.IOException;

/** Closes several things, whatever fails. */
public final class Closeables {
    private Closeables() {}

    /** Closes each in order, and throws the first failure with the others suppressed. */
    public static void closeAll(Iterable<? extends Closeable> all) throws IOException {
        IOException first = null;
        for (Closeable each : all) {
            try {
                each.close();
            } catch (IOException failure) {
                if (first == null) {
                    first = failure;
                } else {
                    first.addSuppressed(failure);
                }
            }
        }
        if (first != null) {
            throw first;
        }
    }
}
