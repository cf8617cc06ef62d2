package dev.coppice.support;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;

/** Describes I/O failures for users, since the message of many is only a file name. */
public final class IoErrors {
    private IoErrors() {}

    public static String describe(IOException failure) {
        String message = failure.getMessage();
        if (failure instanceof NoSuchFileException) {
            return "there is no " + message;
        }
        if (failure instanceof AccessDeniedException) {
            return "permission to use " + message + " is denied";
        }
        if (failure instanceof FileAlreadyExistsException || failure instanceof NotDirectoryException) {
            return "the file " + message + " is in the way";
        }
        return message == null ? failure.toString() : message;
    }
}
