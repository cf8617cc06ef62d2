package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.support.Wtf8;
import dev.coppice.transfer.internal.shape.Shape;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/**
 * A node as a file describes it.
 *
 * @param path its path below the target
 * @param inArray whether it is, or lies in, an element of an array inside a record
 */
record ImportedNode(Fqn path, Map<String, Object> attributes, Shape shape, boolean inArray, long line) {
    private static final int VALUE_OVERHEAD = 16;
    private static final int SHORT_TEXT = 64;

    static ImportedNode plain(Fqn path, Map<String, Object> attributes, long line) {
        return new ImportedNode(path, attributes, new Shape.Plain(), false, line);
    }

    ImportedNode below(Fqn parent) {
        return new ImportedNode(parent.resolve(path), attributes, shape, inArray, line);
    }

    /** An upper bound of the bytes that the store takes for the attributes and the shape. */
    long bytes() {
        long bytes = shape instanceof Shape.Plain ? 0 : VALUE_OVERHEAD + shape.toAnnotation().length;
        for (Map.Entry<String, Object> attribute : attributes.entrySet()) {
            bytes += bytesOf(attribute.getKey()) + bytesOf(attribute.getValue());
        }
        return bytes;
    }

    private static long bytesOf(Object value) {
        long bytes = VALUE_OVERHEAD;
        if (value instanceof String text) {
            bytes += text.length() <= SHORT_TEXT ? 3L * text.length() : Wtf8.encode(text).length;
        } else if (value instanceof byte[] array) {
            bytes += array.length;
        } else if (value instanceof BigDecimal decimal) {
            bytes += decimal.precision();
        } else if (value instanceof List<?> list) {
            for (Object item : list) {
                bytes += bytesOf(item);
            }
        }
        return bytes;
    }
}
