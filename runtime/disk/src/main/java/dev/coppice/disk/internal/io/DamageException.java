package dev.coppice.disk.internal.io;

import java.io.IOException;

/** A file was read without error, and is not what was written. Unlike a failed read, trying again does not help. */
public class DamageException extends IOException {
    private static final long serialVersionUID = 1L;

    public DamageException(String message) {
        super(message);
    }

    public DamageException(String file, long offset, String what) {
        this(file + " is damaged at offset " + offset + ": " + what);
    }

    /** The message, which is never null. */
    public String toSentence() {
        return String.valueOf(getMessage());
    }
}
