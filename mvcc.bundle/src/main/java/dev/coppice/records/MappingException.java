package dev.coppice.records;

import dev.coppice.store.StoreException;
import org.jspecify.annotations.Nullable;

/** A node cannot be read as an object: an attribute has the wrong type, or the class or a converter refused a value. */
public final class MappingException extends StoreException {
    private static final long serialVersionUID = 1L;

    MappingException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
