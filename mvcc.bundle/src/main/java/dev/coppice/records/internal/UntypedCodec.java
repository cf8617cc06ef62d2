package dev.coppice.records.internal;

import dev.coppice.store.Tree;
import java.time.Instant;
import java.util.Collection;

/**
 * A value that is declared as {@code Object}, as those of a DTO's properties are. Nothing says what to read it as, so it must
 * be of a type that the store holds, and comes back as the store gives it. An array or a set comes back as a list.
 */
final class UntypedCodec implements Codec {
    @Override
    public Object write(Object value, int depth) {
        if (value instanceof String
                || value instanceof Number
                || value instanceof Boolean
                || value instanceof Instant
                || value instanceof byte[]) {
            return value;
        }
        if (!(value instanceof Collection) && !value.getClass().isArray()) {
            throw new Mismatch("is declared as Object, and so could not be read back as a "
                    + value.getClass().getSimpleName());
        }
        if (depth >= Tree.MAX_LIST_NESTING) {
            throw ObjectCodec.tooDeep();
        }
        return SequenceCodec.writeItems(value, this, depth + 1);
    }

    @Override
    public Object read(Object stored, int depth) {
        return stored;
    }
}
