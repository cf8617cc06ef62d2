package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Tree;
import dev.coppice.support.Wtf8;
import dev.coppice.transfer.Observer;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The first reading of a file: collects the keys, and refuses whatever the store would refuse half-way. */
final class CheckingSink implements Source.Sink {
    private static final int VALUE_OVERHEAD = 16;
    private static final int SHORT_TEXT = 64;

    private final TextFile file;
    private final Fqn target;
    private final DuplicateKeys keys;
    private final Observer observer;
    private int records;

    CheckingSink(TextFile file, Fqn target, DuplicateKeys keys, Observer observer) {
        this.file = file;
        this.target = target;
        this.keys = keys;
        this.observer = observer;
    }

    @Override
    public void record(@Nullable String key, long line) throws IOException {
        records = Math.incrementExact(records);
        if (key != null) {
            keys.add(new DuplicateKeys.Use(key, records, line));
        }
        if (records % 1024 == 0) {
            observer.progress("checking", records, file.fractionRead());
        }
    }

    @Override
    public void node(Fqn path, Map<String, Object> attributes, long line) {
        if (target.depth() + path.depth() > Tree.MAX_DEPTH) {
            throw file.error(line, 0, "a path may be " + Tree.MAX_DEPTH + " names deep");
        }
        for (Fqn step = path; !step.isRoot(); step = step.parent()) {
            if (step.name().length() > Tree.MAX_NAME_LENGTH) {
                throw file.error(line, 0, "a name may have " + Tree.MAX_NAME_LENGTH + " characters");
            }
        }
        if (target.isRoot()
                && !path.isRoot()
                && path.names().get(0).codePoints().limit(1).anyMatch(point -> point == Character.MAX_CODE_POINT)) {
            throw file.error(line, 0, "a name directly below the root may not start with U+10FFFF");
        }
        long bytes = 0;
        for (Map.Entry<String, Object> attribute : attributes.entrySet()) {
            bytes += sizeOf(attribute.getKey(), 0, line) + sizeOf(attribute.getValue(), 0, line);
        }
        if (bytes > Tree.MAX_NODE_BYTES) {
            throw file.error(line, 0, "a node's attributes may take " + (Tree.MAX_NODE_BYTES >> 20) + " MB in all");
        }
    }

    /** An upper bound. */
    private long sizeOf(Object value, int nesting, long line) {
        long bytes = VALUE_OVERHEAD;
        if (value instanceof String text) {
            bytes += text.length() <= SHORT_TEXT ? 3L * text.length() : Wtf8.encode(text).length;
        } else if (value instanceof byte[] array) {
            bytes += array.length;
        } else if (value instanceof BigDecimal decimal) {
            bytes += decimal.precision();
        } else if (value instanceof List<?> list) {
            if (nesting == Tree.MAX_LIST_NESTING) {
                throw file.error(line, 0, "lists may be nested " + Tree.MAX_LIST_NESTING + " deep");
            }
            for (Object item : list) {
                bytes += sizeOf(item, nesting + 1, line);
            }
        }
        return bytes;
    }
}
